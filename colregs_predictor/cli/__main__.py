"""`python -m colregs_predictor.cli`."""

import sys

from colregs_predictor.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
