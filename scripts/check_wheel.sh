#!/usr/bin/env bash
# Builds the wheel from the last commit and runs the README's commands away from the checkout.
# Run through scripts/environment.sh, which supplies the dependencies.
set -euo pipefail
checkout=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
python -m pip install --quiet --no-deps --target site "git+file://$checkout"
git -C "$checkout" ls-tree -r --name-only HEAD colregs_predictor | while read -r file; do
  [[ -f site/$file ]] || { echo "error: the wheel lacks $file" >&2; exit 1; }
done
cp -r "$checkout/demo" "$checkout/examples" .
sed -n '/^## Without ROS/,/^## Figures/p' "$checkout/README.md" | sed -n '/^```sh/,/^```$/p' |
  grep -v '^```' >commands
PYTHONPATH=$scratch/site PATH=$scratch/site/bin:$PATH bash -eu commands
grep -q '"optimised"' gothenburg.jsonl
grep -q '"hypotheses"' harbour.jsonl
test -s gothenburg.png -a -s report.html
