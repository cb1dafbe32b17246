"""``python -m dualchain_thermo`` is the ``dualchain`` command."""

import sys

from dualchain_thermo.cli import main

if __name__ == "__main__":
    sys.exit(main())
