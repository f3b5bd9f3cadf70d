"""The example planner, run as its README says, against the real node."""

import csv
import sys
from pathlib import Path

RUN = Path(__file__).parents[2] / "examples/closed_loop/run.py"


def test_the_example_planner_keeps_clear_on_the_nodes_predictions(bench, tmp_path):
    # Holding her course, this boat would pass the ferry at 22 m.
    example = bench.run(sys.executable, RUN, tmp_path, "--node", "--only", "give_way: Motor boat")

    assert bench.exit_status(example) == 0, bench.log()
    with (tmp_path / "runs.csv").open() as file:
        runs = {row["foresight"]: row for row in csv.DictReader(file)}
    assert list(runs) == ["predicted", "constant velocity", "true future"]
    for run in runs.values():
        assert (run["arrived"], run["aground"]) == ("True", "False")
        assert float(run["passing_m"]) > 100
