#!/usr/bin/env bash
# Fails if a recording is predicted worse than it was when you last accepted the predictions.
#   replay_test.sh RECORDING CHART PARAMETER_FILE BASELINE [OPTION_OF_COMPARE...]
# The first run, and any with ACCEPT=true, writes BASELINE. Keep that file beside the recording.
# The results go to replay_results/. Exits with 0 if no worse, 1 if worse, and 2 for bad input.
set -euo pipefail
[[ $# -ge 4 ]] || { sed -n '3s/^# */usage: /p' "$0" >&2 && exit 2; }
recording=$1 chart=$2 parameters=$3 baseline=$4
shift 4
inputs=("$recording" --chart "$chart" --config "$parameters")

if [[ ${ACCEPT:-} == true || (! -e $baseline && -z ${CI:-}) ]]; then
  colregs-predictor replay "${inputs[@]}" --out "$baseline"
  echo "Wrote $baseline. Later runs are compared with it."
  exit
fi

# In CI a missing baseline is an error, since a test without one could never fail.
colregs-predictor replay "${inputs[@]}" --out replay_results/after.mcap
colregs-predictor compare "${inputs[@]}" "$baseline" replay_results/after.mcap "$@" \
  --json replay_results/result.json --junit replay_results/junit.xml \
  --report replay_results/report.html
