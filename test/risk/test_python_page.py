from pathlib import Path

from colregs_predictor import api

PAGE = (Path(__file__).parents[2] / "docs/python.md").read_text()


def test_the_example_runs_and_finds_crossing_the_riskier():
    names = {}
    exec(PAGE.split("```python")[1].split("```")[0], names)
    assert names["east"] > 0.2
    assert names["west"] < 0.01


def test_every_public_name_is_described():
    assert [name for name in api.__all__ if f"`{name}`" not in PAGE] == []
