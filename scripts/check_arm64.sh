#!/usr/bin/env bash
# Checks that every runtime dependency, and all that it needs, has a wheel for Ubuntu 24.04 on arm64.
# Nothing is installed. Arguments are more requirements to check:
#   scripts/check_arm64.sh [REQUIREMENT...]
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Ubuntu 24.04 has glibc 2.39. pip takes only the tags that are named, so the older ones are too.
platforms=(manylinux2014_aarch64 manylinux_2_{17..39}_aarch64)
"${PYTHON:-python3}" -m pip install --quiet --dry-run --ignore-installed --target "$scratch" \
  --only-binary :all: --python-version 3.12 "${platforms[@]/#/--platform=}" \
  "$(grep '^numpy==' requirements/ubuntu-24.04.txt)" -r requirements/runtime.txt "$@"
echo "Every dependency has an arm64 wheel."
