"""How each source did through a whole run."""

from collections.abc import Iterator
from typing import Any

from colregs_predictor.core.text import utc_text
from colregs_predictor.core.verdict import Health, Verdict
from colregs_predictor.formats.predictions import verdict_fields
from colregs_predictor.integrity.sources import Fault, Sources


def source_rows(sources: Sources) -> list[dict[str, Any]]:
    """Return a row for each kind of fault of each source, and one for each source that had none."""
    return [
        verdict_fields(fault.verdict)
        | {
            "first": fault.first if fault.times else None,
            "times": fault.times,
            "duration_s": round(fault.duration_s, 1),
        }
        for fault in _outcomes(sources)
    ]


def source_lines(sources: Sources) -> Iterator[str]:
    """Yield the same in words."""
    outcomes = _outcomes(sources)
    if good := [one.verdict.source for one in outcomes if one.verdict.health is Health.GOOD]:
        yield f"good throughout: {', '.join(good)}"
    for fault in outcomes:
        if (verdict := fault.verdict).health is not Health.GOOD:
            how_often = "once" if fault.times == 1 else f"{fault.times} times"
            yield (
                f"{verdict.source} was {verdict.health.value} {how_often}, for "
                f"{fault.duration_s:.0f} s, from {utc_text(fault.first)}: {verdict.cause}"
            )


def _outcomes(sources: Sources) -> list[Fault]:
    faults = list(sources.faults.values())
    faulty = {fault.verdict.source for fault in faults}
    sound = (one.source for one in sources.verdicts() if one.source not in faulty)
    faults += [Fault(Verdict(source=name), 0.0) for name in sound]
    return sorted(faults, key=lambda fault: fault.verdict.source)
