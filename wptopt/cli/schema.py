"""``wptopt schema``: the file format for editors."""

import json


def command() -> None:
    """Print the JSON Schema of design and study files, for editors."""
    from wptopt.config.schema import json_schema

    print(json.dumps(json_schema(), indent=2))
