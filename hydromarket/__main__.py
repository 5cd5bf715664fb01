"""`python -m hydromarket` is the command `hydromarket`."""

import sys

from hydromarket.command.main import main

if __name__ == "__main__":
    sys.exit(main())
