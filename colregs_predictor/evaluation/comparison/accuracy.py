"""The checks of error, of the discs and of the warnings of close passes."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from colregs_predictor.core.text import utc_text
from colregs_predictor.core.units import Floats
from colregs_predictor.evaluation.cases import Case
from colregs_predictor.evaluation.comparison.check import Check, noise_in
from colregs_predictor.evaluation.comparison.tolerances import Tolerances
from colregs_predictor.evaluation.passing import CLOSE_M, ClosePass, Pair
from colregs_predictor.evaluation.stored import Run

_PROMISED = 0.9  # The share of cases that the discs are meant to hold.
_RELATED_S = 60.0  # One vessel's cases within such a span change together.
_BY_CHANCE = 2  # So many cases or warnings may always be lost, as one at an edge can go either way.
_WAVER_M = 50.0  # A warning is not won or lost by a smaller change of the predicted distance.
_UNRECORDED = ClosePass(np.inf, np.inf, np.inf)  # A pair that is far apart by all of its paths.


class Paired(NamedTuple):
    """One vessel at one due time, in both runs."""

    due: float
    before: Case
    after: Case


def paired_cases(before: Run, after: Run) -> list[Paired]:
    """Return the cases that both runs have. A missed cycle gives none."""
    theirs = {(after.due.get(case.time), case.id): case for case in after.evaluation.cases}
    return [
        Paired(due, case, theirs[due, case.id])
        for case in before.evaluation.cases
        if (due := before.due.get(case.time)) is not None and (due, case.id) in theirs
    ]


def case_checks(pairs: Sequence[Paired], ahead_s: Floats, limits: Tolerances) -> Iterator[Check]:
    """Yield the checks of the error and of the discs at each horizon, and of the discs' size."""
    groups = [(one.before.id, one.due // _RELATED_S) for one in pairs]
    runs = [one.before for one in pairs], [one.after for one in pairs]

    def noise(changes: Floats) -> float:
        return limits.noise * noise_in(groups, changes.tolist()) / len(pairs)

    errors_m = np.array([[case.guesses[0].error_m for case in run] for run in runs])
    for seconds, (old, new) in zip(ahead_s, np.moveaxis(errors_m, 2, 0), strict=True):
        was, now = float(old.mean()), float(new.mean())
        allowed = max(limits.error * was, limits.error_m, noise(new - old))
        yield Check(f"error at {seconds:g} s", "m", was, now, now - was, allowed)

    inside = np.array([[case.inside() for case in run] for run in runs])
    for seconds, (old, new) in zip(ahead_s, np.moveaxis(inside, 2, 0), strict=True):
        was, now = float(old.mean()), float(new.mean())
        allowed = max(limits.inside, noise(old - new), _BY_CHANCE / len(pairs))
        allowed += max(was - _PROMISED, 0.0)
        yield Check(f"inside a disc at {seconds:g} s", "share", was, now, was - now, allowed)

    # Any disc holds if it is wide enough, so wider ones must bring the share nearer to the promise.
    old, new = np.sqrt([[case.radius_squared() for case in run] for run in runs]).mean(axis=2)
    off_before, off_after = np.abs(inside.mean(axis=(1, 2)) - _PROMISED)
    was, now = float(old.mean()), float(new.mean())
    needed = now - was if off_before - off_after > limits.inside else 0.0
    allowed = max(limits.disc_size * was, limits.error_m, noise(new - old), needed)
    yield Check("radius of the discs", "m", was, now, now - was, allowed)


def warning_checks(before: Run, after: Run, limits: Tolerances) -> Iterator[Check]:
    """Yield the checks of the close passes that had no warning, and of the false warnings."""
    old, new = before.evaluation.close_passes, after.evaluation.close_passes
    shared = before.present.keys() & after.present.keys()
    close: dict[Pair, tuple[float, float]] = {}
    clear: dict[Pair, tuple[float, float]] = {}
    for pair in sorted(one for one in old.keys() | new.keys() if one.time in shared):
        was, now = old.get(pair, _UNRECORDED), new.get(pair, _UNRECORDED)
        if max(was.true_m, now.true_m) < CLOSE_M:
            close[pair] = was.predicted_m, now.predicted_m
        elif min(was.true_m, now.true_m) >= CLOSE_M:
            clear[pair] = was.predicted_m, now.predicted_m
    warnings = sum(was_m < CLOSE_M for was_m, _ in (*close.values(), *clear.values()))
    allowed = limits.warnings * len(close), limits.false_warnings * warnings
    yield _mistakes("close passes with no warning", close, allowed[0], limits, warn=True)
    yield _mistakes("false warnings", clear, allowed[1], limits, warn=False)


def _mistakes(
    name: str,
    predicted_m: dict[Pair, tuple[float, float]],
    allowed: float,
    limits: Tolerances,
    *,
    warn: bool,
) -> Check:
    """Count each run's mistakes, among pairs for which the right answer is `warn`."""
    old_m, new_m = np.array(list(predicted_m.values())).reshape(-1, 2).T
    old, new = (old_m < CLOSE_M) != warn, (new_m < CLOSE_M) != warn
    moved = ~np.isclose(old_m, new_m, rtol=0, atol=_WAVER_M)
    changes = ((new.astype(int) - old) * moved).tolist()
    noise = limits.noise * noise_in((pair[1:] for pair in predicted_m), changes)
    lost = (pair for pair, change in zip(predicted_m, changes, strict=True) if change > 0)
    detail = next((f"first {p.first} and {p.second} at {utc_text(p.time)}" for p in lost), "")
    counts = int(old.sum()), int(new.sum()), sum(changes)
    return Check(name, "count", *counts, max(allowed, noise, _BY_CHANCE), detail)
