#!/usr/bin/env bash
# Style, types and layers. `make lint` runs this in an environment that has the dependencies.
set -euo pipefail
python -m pip install --quiet -r requirements/lint.txt
ruff check .
ruff format --check .
mypy
lint-imports
