"""``python -m wptopt``."""

from wptopt.cli import main

if __name__ == "__main__":
    main()
