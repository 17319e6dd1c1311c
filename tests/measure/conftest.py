import pytest

from wptopt.measure.reading import read_measurement


@pytest.fixture
def read(tmp_path):
    def read(content, name="coil.csv", *arguments, **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_measurement(tmp_path / name, *arguments, **options)

    return read
