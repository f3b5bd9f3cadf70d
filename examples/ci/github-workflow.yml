# Copy to .github/workflows/. It takes colregs_predictor to be a submodule of your repository.
name: Replay test
on: [push, pull_request]
jobs:
  replay:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
        with: {submodules: true, lfs: true}
      - uses: actions/setup-python@v5
        with: {python-version: "3.12"}
      - run: pip install ./colregs_predictor
      - run: >-
          colregs_predictor/examples/ci/replay_test.sh trials/harbour.mcap trials/land.geojson
          config/predictor.yaml trials/harbour_baseline.mcap
      - uses: actions/upload-artifact@v4
        if: always()
        with: {name: replay-results, path: replay_results/}
