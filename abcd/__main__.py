"""`python -m abcd` is the `abcd` command."""

import sys

from abcd.cli import main

if __name__ == "__main__":
    sys.exit(main())
