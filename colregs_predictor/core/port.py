"""A place that a destination can name."""

from dataclasses import dataclass

from colregs_predictor.core.report import Position


@dataclass(frozen=True, slots=True, kw_only=True)
class Port:
    """A port of the World Port Index, or a berth or local name from the user's own table."""

    name: str
    position: Position
    other_names: tuple[str, ...] = ()
    locodes: tuple[str, ...] = ()
    country: str = ""
    size: str = ""
    from_user: bool = False
    """The user's own places win over the index."""
