"""Run pytest on the installed package.

`python -m pytest` would put the checkout first on the path, where its source folder hides the
built messages, and a system-wide `pytest` would miss the virtual environment.
"""

import os

import pytest

if __name__ == "__main__":
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # As the node and the command line do.
    raise SystemExit(pytest.main())
