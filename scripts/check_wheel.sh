#!/usr/bin/env bash
# Installs the last commit with pip, beside the versions that Ubuntu 24.04 supplies. Then runs the
# README's "Without ROS" commands away from the checkout.
# PYTHON names the interpreter. Some of those versions have no wheel for one newer than 3.11.
set -euo pipefail
cd "$(dirname "$0")/.."
checkout=$PWD
ubuntu=$checkout/requirements/ubuntu-24.04.txt
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

fail() {
  echo "error: $*" >&2
  exit 1
}

python=${PYTHON:-python3}
[[ -z ${PYTHON:-} ]] && python3.11 -V &>/dev/null && python=python3.11
unset PYTHONPATH
"$python" -m venv venv
export PATH=$scratch/venv/bin:$PATH
python -m pip install --quiet --no-compile --no-deps -r "$ubuntu"
python -m pip install --quiet --no-compile --prefer-binary "git+file://$checkout"

# ROS 2 is compiled against Ubuntu's numpy, and Ubuntu's other packages are too.
python -m pip freeze --all >installed
replaced=$(grep -v '^#\|^coverage==' "$ubuntu" | grep -vixFf installed || true)
[[ -z $replaced ]] || fail "pip replaced these versions of Ubuntu's: ${replaced//$'\n'/ }"

site=$(python -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
git -C "$checkout" ls-tree -r --name-only HEAD colregs_predictor | while read -r file; do
  [[ -f $site/$file ]] || fail "the wheel lacks $file"
done

cp -r "$checkout/demo" "$checkout/examples" .
sed -n '/^## Without ROS/,/^## /p' "$checkout/README.md" | sed -n '/^```sh/,/^```$/p' |
  grep -v '^```' >commands
bash -eu commands
grep -q '"optimised"' gothenburg.jsonl
grep -q '"hypotheses"' harbour.jsonl
test -s gothenburg.png -a -s report.html
