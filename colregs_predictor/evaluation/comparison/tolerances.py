"""How much worse a run may be, and still pass."""

from collections.abc import Iterable
from dataclasses import dataclass

from colregs_predictor.core.declarations import check, declarations, setting, unknown_setting
from colregs_predictor.core.errors import InputError

_DAY_S = 86_400  # Not from core.units, which would load numpy for `--help`.


@dataclass(frozen=True, kw_only=True)
class Tolerances:
    """A higher value lets more pass. A value out of range raises InputError, which names it."""

    error: float = setting(0.05, "The share by which the mean error may grow.", (0, 1000))
    error_m: float = setting(1.0, "It may always grow by this much.", (0, 100_000))
    inside: float = setting(
        0.03, "How far the share of cases inside a disc may fall, below 90%.", (0, 1)
    )
    disc_size: float = setting(
        0.25, "The share by which the discs may widen without need.", (0, 1000)
    )
    warnings: float = setting(0.05, "The share of close passes that may lose a warning.", (0, 1))
    false_warnings: float = setting(
        0.25, "New false warnings, as a share of all warnings before.", (0, 1000)
    )
    vessels: float = setting(0.02, "The share of vessels that may be left out.", (0, 1))
    vessel_gap_s: float = setting(120.0, "How long one vessel may be left out.", (0, _DAY_S))
    cycles: float = setting(0.05, "The share of cycles that may be missed.", (0, 1))
    gap_s: float = setting(15.0, "For how long cycles may be missed in a row.", (0, _DAY_S))
    noise: float = setting(
        3.0, "A change within this many standard errors is noise. 0 allows for none.", (0, 100)
    )

    def __post_init__(self) -> None:
        check(self)


def tolerances_of(assignments: Iterable[str]) -> Tolerances:
    """Return the default tolerances, changed by each `NAME=VALUE`."""
    values, known = {}, declarations(Tolerances)
    for assignment in assignments:
        name, _, number = (part.strip() for part in assignment.partition("="))
        if name not in known:
            raise InputError(f"--tolerance: {unknown_setting(name, known)}")
        try:
            values[name] = float(number)
        except ValueError:
            raise InputError(f"a tolerance is given as NAME=NUMBER, not {assignment!r}") from None
    return Tolerances(**values)
