#!/usr/bin/env bash
# Builds the wheel from the last commit and runs its command line away from the checkout.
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
PYTHONPATH=site site/bin/colregs-predictor convert "$checkout/demo/tracks.csv.gz" bag
PYTHONPATH=site site/bin/colregs-predictor replay bag \
  --chart "$checkout/demo/land.geojson" --every 240 --out predictions.jsonl
grep -q '"hypotheses"' predictions.jsonl
