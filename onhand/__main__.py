"""`python -m onhand` is the `onhand` command."""

import sys

from onhand.launch import main

if __name__ == "__main__":
    sys.exit(main())
