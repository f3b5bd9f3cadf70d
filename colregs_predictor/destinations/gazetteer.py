"""Finding the port that an AIS destination names. A wrong port is worse than none."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from colregs_predictor.core.port import Port
from colregs_predictor.core.report import Position
from colregs_predictor.destinations.port_index import PortIndex
from colregs_predictor.destinations.spelling import key, plain, words
from colregs_predictor.geo.geodesy import GEOD

_CACHED_TEXTS = 8192
_MAX_CHARACTERS = 100
"""AIS carries 20, but other sources need not."""

_LOCAL_M = 300_000.0
"""About a day's coastal passage. Within it, a port of any size is believed."""
_CLEARLY_NEARER = 3.0
"""Of ports that share a name, the nearest is meant only if the next is this many times as far."""
_MINOR_SIZES = "Small", "Very Small"
"""A distant minor port is less likely to be meant than a local namesake that the index lacks."""

_BOTH_WAYS = re.compile(r"<|(?<![=>-])=+(?![=>])")
_ONWARD = re.compile(r"[-=]*>+|\bTO\b")
_ASIDE = re.compile(r"\b(VIA|ETA)\b.*")
_TRAILING_WORDS = re.compile(
    r"FOR|ORD(ERS?)?|F|O|FO|ANCH\w*|ROADS?|REDE|REEDE|OPL|PILOTS?|PS|PBG|STATION|STN|BUNKER\w*"
    r"|PORT|HARBOU?R|HAVN|HAMN|HAFEN|TERMINAL"
)
"""Words that leave the port the same. CANAL, BAY or a word unknown may name somewhere else."""
_NO_PLACE = re.compile(
    r"HOME|FISHING|ORDERS?|PILOTS?|ANCHOR(AGE)?|TRIALS?|CRUISE|SURVEY|PATROL|TEST|SEA|PORT"
    r"|HARBOU?R|MARINA|OFFSHORE|NORTH|SOUTH|EAST|WEST|LOCAL|TOWING|FERRY"
)
"""Everyday words of the sea, which some port's name or code is apt to resemble."""

_indexed = lru_cache(maxsize=4)(PortIndex)


class Gazetteer:
    """Finds ports by what crews type for them; `docs/destinations.md` has the rules."""

    def __init__(self, ports: Sequence[Port]) -> None:
        self._own = PortIndex(port for port in ports if port.from_user)
        self._world = _indexed(tuple(port for port in ports if not port.from_user))
        self._remembered = lru_cache(maxsize=_CACHED_TEXTS)(self._bound_for)

    def find(self, text: str, near: Position) -> Position | None:
        """Return the position of the port that `text` names, or None unless one is plainly meant.

        `near` is the vessel's position, which decides between ports of one name.
        """
        port = self._remembered(text, near) if len(text) <= _MAX_CHARACTERS else None
        return port.position if port else None

    def _bound_for(self, text: str, near: Position) -> Port | None:
        """Return the port at the end of a voyage such as "A > B", or the one port named."""
        text = plain(text).partition("@")[0]  # @ ends an AIS string; what follows is left over.
        if own := self._own.named(key(text)):
            return _plainly_meant(own, near)
        calls = _ONWARD.split(_ASIDE.sub("", text))
        if _BOTH_WAYS.search(text) or len(calls) > 2:
            return None
        return self._place(calls[-1], near) or self._pair(calls[-1], near)

    def _pair(self, text: str, near: Position) -> Port | None:
        """Return B of "A-B" or "A/B" if both are one port, or of "A-B" if they are far apart.

        Two ports near each other may be the ends of a ferry's run, in either direction.
        """
        parts = [part for part in re.split(r"[-/()]", text) if key(part)]
        if len(parts) != 2:
            return None
        first, second = (self._place(part, near) for part in parts)
        if not first or not second:
            return None
        is_voyage = "-" in text and _range_m(first.position, second) > _LOCAL_M
        return second if first is second or is_voyage else None

    def _place(self, text: str, near: Position) -> Port | None:
        """Return the port of one name: the user's first, then by name or code, then misspelt."""
        readings = list(self._readings(words(text)))
        for name, country in readings:
            if own := self._within(self._own.named("".join(name)), country):
                return _plainly_meant(own, near)
        readings = [(name, c) for name, c in readings if not _NO_PLACE.fullmatch("".join(name))]
        for name, country in readings:
            if ports := self._within(self._world.named("".join(name)), country):
                return _plainly_meant(ports, near, country_given=bool(country))
            coded = self._world.by_code.get("".join(name))
            if coded and len(name[0]) in (2, 5) and self._within([coded], country):
                return coded
        for name, country in readings:
            # Not among the user's places, where PIER A is no slip for PIER B.
            ports = self._within(self._world.misspelt("".join(name)), country)
            if likely := [p for p in ports if country or _range_m(near, p) <= _LOCAL_M]:
                return likely[0] if len(likely) == 1 else None
        return None

    def _readings(self, name: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], str]]:
        """Yield each way to read the words as a name and a country (or ""), longest first."""
        countries = self._world.countries
        while name:
            yield name, ""
            for i in range(1, len(name)):
                if country := countries.get("".join(name[i:])):
                    yield name[:i], country
                # Two letters and three are a code, not a country and a name.
                if (country := countries.get("".join(name[:i]))) and len("".join(name[i:])) > 3:
                    yield name[i:], country
            name = name[:-1] if _TRAILING_WORDS.fullmatch(name[-1]) else ()

    def _within(self, ports: list[Port], country: str) -> list[Port]:
        return [port for port in ports if not country or self._country_of(port) == country]

    def _country_of(self, port: Port) -> str:
        """Return a port's country; for a place of the user's, that of the nearest known port."""
        if port.country:
            return port.country
        lat = port.position.lat
        around = (p for p in self._world.ports if abs(p.position.lat - lat) < 1)
        nearest = min(around, key=lambda p: _range_m(port.position, p), default=port)
        return nearest.country


def _plainly_meant(ports: list[Port], near: Position, country_given: bool = False) -> Port | None:
    """Return the nearest of ports that share a name, or None if it is in doubt.

    It is in doubt if another is nearly as near, or if it is minor, distant and named without its
    country.
    """
    nearest, *others = sorted(ports, key=lambda port: _range_m(near, port))
    range_m = _range_m(near, nearest)
    rivals = [p for p in others if _range_m(nearest.position, p) > 0]
    if any(_range_m(near, rival) <= _CLEARLY_NEARER * range_m for rival in rivals):
        return None
    believed = range_m <= _LOCAL_M or country_given or nearest.size not in _MINOR_SIZES
    return nearest if believed else None


def _range_m(start: Position, port: Port) -> float:
    return float(GEOD.inv(start.lon, start.lat, port.position.lon, port.position.lat)[2])
