"""``python -m wptopt``."""

import sys


def main() -> None:
    """Run the command line; Ctrl-C is silent even while it is being imported."""
    try:
        from wptopt import cli
    except KeyboardInterrupt:
        sys.exit(130)
    cli.main()


if __name__ == "__main__":
    main()
