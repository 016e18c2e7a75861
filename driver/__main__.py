"""`python -m revmath` is the `revmath` command."""

import sys

from revmath.cli import main

if __name__ == "__main__":
    sys.exit(main())
