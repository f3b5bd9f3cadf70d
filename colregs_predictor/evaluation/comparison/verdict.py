"""The whole comparison of two runs, and its forms as JSON and as JUnit XML."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.text import printable
from colregs_predictor.evaluation.comparison.accuracy import (
    Paired,
    case_checks,
    paired_cases,
    warning_checks,
)
from colregs_predictor.evaluation.comparison.check import Check
from colregs_predictor.evaluation.comparison.missing import cycle_checks, vessel_checks
from colregs_predictor.evaluation.comparison.tolerances import Tolerances
from colregs_predictor.evaluation.figures import Row, figures
from colregs_predictor.evaluation.stored import Run, StoredScoring, refuse_strangers

FORMAT_VERSION = 1
"""Raised only if a field changes its meaning."""

_MOMENTS_SHOWN = 10  # So many of the moments that got most worse are listed.
_NOTABLE_M = 1.0  # A moment that got worse by less is not listed.


class Comparison(NamedTuple):
    """Two runs, the cases that they share, and each check."""

    before: Run
    after: Run
    pairs: Sequence[Paired]
    checks: Sequence[Check]
    tolerances: Tolerances

    @property
    def failed(self) -> list[Check]:
        """The checks by which the second run is worse."""
        return [check for check in self.checks if check.worse]

    def headline(self) -> str:
        """Return the verdict in a sentence."""
        paths = [self.after.stored.path, self.before.stored.path]
        names = [Path(path).name for path in paths]
        names = names if len(set(names)) == len(set(paths)) else paths
        counts = f"{len(self.checks)} checks, on {len(self.pairs)} cases"
        if self.failed:
            return "{} is WORSE than {}: it fails {} of {}.".format(
                *names, len(self.failed), counts
            )
        return "{} is no worse than {}: it passes all {}.".format(*names, counts)


def compare(scoring: StoredScoring, before: Run, after: Run, limits: Tolerances) -> Comparison:
    """Make every check. Raise InputError if the runs cannot be compared."""
    refuse_strangers(before)
    if any(math.isfinite(one.horizon_s) for one in after.stored.entries):  # Or it is only worse.
        refuse_strangers(after)
    pairs = paired_cases(before, after)
    checks = [
        *(case_checks(pairs, before.evaluation.ahead_s, limits) if pairs else ()),
        *warning_checks(before, after, limits),
        *vessel_checks(before, after, scoring.every_s, limits),
        *cycle_checks(before, after, scoring.heard, limits),
    ]
    comparison = Comparison(before, after, pairs, checks, limits)
    if not (pairs or comparison.failed):
        raise InputError(f"{before.stored.path} and {after.stored.path} have no case in common")
    return comparison


def most_worse(pairs: Sequence[Paired]) -> list[Row]:
    """Return the moments whose mean error grew most, one for each vessel."""
    rows = [
        {
            "time": due,
            "id": old.id,
            "name": old.particulars.name or old.id,
            "before_error_m": float(old.guesses[0].error_m.mean()),
            "after_error_m": float(new.guesses[0].error_m.mean()),
            "before_intent": old.guesses[0].intent.value if old.method else None,
            "after_intent": new.guesses[0].intent.value if new.method else None,
        }
        for due, old, new in pairs
    ]
    worst: dict[str, Row] = {}
    for row in sorted(rows, key=lambda row: -_growth_m(row)):
        if _growth_m(row) >= _NOTABLE_M:
            worst.setdefault(str(row["id"]), row)
    return list(worst.values())[:_MOMENTS_SHOWN]


def _growth_m(row: Row) -> float:
    return float(row["after_error_m"] - row["before_error_m"])


def as_document(comparison: Comparison) -> Row:
    """Return everything that `compare --json` writes."""
    runs = {"before": comparison.before, "after": comparison.after}
    return {
        "format_version": FORMAT_VERSION,
        "worse": bool(comparison.failed),
        "cases": len(comparison.pairs),
        "tolerances": asdict(comparison.tolerances),
        "checks": [one._asdict() | {"worse": one.worse} for one in comparison.checks],
        "most_worse": most_worse(comparison.pairs),
        **{name: {"file": run.stored.path} | figures(run.evaluation) for name, run in runs.items()},
    }


def as_junit(comparison: Comparison, recording: str, summary: str) -> bytes:
    """Return JUnit XML, with a test case for each check. `summary` is the suite's output."""
    counts = {"tests": str(len(comparison.checks)), "failures": str(len(comparison.failed))}
    root, name = ElementTree.Element("testsuites", counts), printable(recording)
    suite = ElementTree.SubElement(root, "testsuite", counts, name=name, errors="0", skipped="0")
    for check in comparison.checks:
        case = ElementTree.SubElement(suite, "testcase", classname=name, name=check.name, time="0")
        if check.worse:
            words = printable(str(check))
            ElementTree.SubElement(case, "failure", message=words, type="worse").text = words
    lines = map(printable, summary.splitlines())
    ElementTree.SubElement(suite, "system-out").text = "\n".join(lines)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True))
