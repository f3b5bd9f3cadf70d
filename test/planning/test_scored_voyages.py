"""The independent scorer's voyages, with boats that handle otherwise than ours."""

import importlib

import pytest


@pytest.fixture
def scorer(shared, monkeypatch):
    pytest.importorskip("pandas", reason="the scorer needs pandas")
    monkeypatch.syspath_prepend(shared / "tools")
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    return importlib.import_module("score_voyages")


@pytest.mark.parametrize("suite", ["sea", "faults"])
def test_every_voyage_goes_right(scorer, suite):
    table = scorer.score(suite, seed=1)
    assert table.right.all(), table.to_string()


def test_imazus_cases_are_passed_with_little_delay_and_turning(scorer):
    table = scorer.score("imazu", seed=1)
    assert table.right.all(), table.to_string()
    assert table.delay_s.mean() <= 80
    assert table.turned_deg.mean() <= 160
