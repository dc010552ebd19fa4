"""`python -m dpc_fast` is the `dpc` command."""

import sys

from dpc_fast._cli import main

if __name__ == "__main__":
    sys.exit(main())
