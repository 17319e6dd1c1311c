"""Decoding users' text files, however they were saved."""

import codecs
import os
import re
from pathlib import Path

from wptopt.errors import InputError

_MARKS = (  # UTF-32's little-endian mark starts with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("mac_roman", "cp437", "cp1253", "cp932", "gbk", "cp949", "big5", "latin-1")
_UNIT_SIGN = re.compile(r"[\d(\[]\s?(?:[µμ][A-Za-zΩ]|[kmM]?[Ω\u2126]|°(?![a-z])|℃)|\d\xa0[A-Za-z]|\s[≤≥]\s")


def read_text(path: str | os.PathLike[str], max_bytes: int) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or a legacy code page, with ``\\n`` ending each line.

    Raises
    ------
    InputError
        If the file cannot be read, holds more than `max_bytes`, or is not text.
    """
    try:
        with Path(path).open("rb") as stream:
            data = stream.read(max_bytes + 1)
    except FileNotFoundError:
        meant = next((name for name in (f"{path}.yaml", f"{path}.txt") if os.path.isfile(name)), None)  # noqa: PTH113
        raise InputError(f"{path}: there is no such file" + (f"; did you mean {meant}?" if meant else "")) from None
    except IsADirectoryError:
        raise InputError(f"{path}: this is a folder; name a file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}") from None
    if len(data) > max_bytes:
        raise InputError(f"{path}: the file is larger than the limit of {max_bytes / 1e6:.3g} MB")
    try:
        text = _decode(data)
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: the {error.encoding.upper()} text is damaged; save it again as UTF-8") from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")  # padding, and the end-of-file mark of DOS
    if "\x00" in text:
        raise InputError(f"{path}: this is not a text file; save it as plain text in UTF-8")
    return re.sub(r"\r\r\n|\r\n?", "\n", text)


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    head = data[:1000].rstrip(b"\x00")
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:  # UTF-16 without its mark
        return data.decode("utf-16-be" if even > odd else "utf-16-le")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return _decode_legacy(data.removeprefix(codecs.BOM_UTF8))


def _decode_legacy(data: bytes) -> str:
    """Decode by the code page that puts most unit signs after numbers; Western Windows wins a tie.

    Outside names and comments, such signs are all the non-ASCII that a file holds. A wrong guess therefore gives an
    unknown unit, never another value.
    """
    western = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}
    readings = [data.decode("utf-8", "surrogateescape").translate(western)]  # also a file that mixes the two
    for encoding in _CODE_PAGES:
        try:
            readings.append(data.decode(encoding))
        except UnicodeDecodeError:
            continue
    return max(readings, key=lambda text: len(_UNIT_SIGN.findall(text)))
