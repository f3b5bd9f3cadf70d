"""Training and the report's wakes end a true track at the same gaps."""

import numpy as np
import pytest

from colregs_predictor.evaluation.report.wakes import Wakes
from colregs_predictor.training.truth import Truth


@pytest.mark.parametrize(
    ("silent_s", "moved_m", "known"),
    [(180, 900, True), (181, 900, False), (600, 49, True), (600, 51, False), (601, 0, False)],
)
def test_a_silence_is_bridged_if_it_is_short_or_she_lay_still(sea, silent_s, moved_m, known):
    reports = [sea.report("a", 0), sea.report("a", moved_m, time=silent_s)]
    wakes, times = Wakes(), np.array([0.0, 100.0])
    for report in reports:
        wakes.tell(report)
    assert len(wakes.went("a", times)) == 1 + known
    assert np.isfinite(Truth(reports).positions("a", times)[0]).tolist() == [True, known]
