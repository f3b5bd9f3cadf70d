"""A place that a destination can name."""

from dataclasses import dataclass

from colregs_predictor.model.report import Position


@dataclass(frozen=True, slots=True, kw_only=True)
class Port:
    """A port of the World Port Index, or a berth or local name from the user's own table."""

    name: str
    position: Position
    other_names: tuple[str, ...] = ()
    locode: str = ""
    country: str = ""
    size: str = ""
