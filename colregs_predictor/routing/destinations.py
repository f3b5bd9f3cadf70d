"""Finding the port that an AIS destination names. A wrong port is worse than none."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache

import pyproj

from colregs_predictor.model.port import Port
from colregs_predictor.model.report import Position

_GEOD = pyproj.Geod(ellps="WGS84")
_CACHED_TEXTS = 8192

_LOCAL_M = 300_000.0
"""About a day's coastal passage. Within it, a port of any size is believed."""
_CLEARLY_NEARER = 3.0
"""Of ports that share a name, the nearest is meant only if the next is this many times as far."""
_MINOR_SIZES = "Small", "Very Small"
"""A distant minor port is less likely to be meant than a local namesake that the index lacks."""

_GENERIC_WORDS = re.compile(r"^(PORT OF|PORT DE|PORTO DE|PUERTO DE|PUERTO) | (HARBOU?R|CITY|PORT)$")


class Gazetteer:
    """Ports by name, alternate name and UN/LOCODE, whatever the case, accents and punctuation."""

    def __init__(self, ports: Sequence[Port]) -> None:
        self._by_code = {_key(port.locode): port for port in ports if _key(port.locode)}
        self._by_name: dict[str, list[Port]] = defaultdict(list)
        countries = {_key(port.country) for port in ports}
        for port in ports:
            given = {_key(name) for name in (port.name, *port.other_names)}
            # "Panama City" in Florida must not answer to PANAMA.
            shortened = {_key(name) for name in _short_names(port)} - countries
            for name in (given | shortened) - {""}:
                self._by_name[name].append(port)

    def find(self, text: str, near: Position) -> Position | None:
        """Where a vessel now at `near` is bound, or None unless one port is plainly meant."""
        key = _key(text)
        if key in self._by_code:
            return self._by_code[key].position
        ports = self._by_name.get(key)
        port = _plainly_meant(ports, near) if ports else None
        return port.position if port else None


def _plainly_meant(ports: list[Port], near: Position) -> Port | None:
    ranges = [_GEOD.inv(near.lon, near.lat, p.position.lon, p.position.lat)[2] for p in ports]
    order = sorted(range(len(ports)), key=ranges.__getitem__)
    nearest = ports[order[0]]
    clearly = all(ranges[i] > _CLEARLY_NEARER * ranges[order[0]] for i in order[1:])
    if ranges[order[0]] <= _LOCAL_M:
        return nearest if clearly else None
    return nearest if clearly and nearest.size not in _MINOR_SIZES else None


def _short_names(port: Port) -> Iterator[str]:
    """What crews type for "Bur Said (Port Said)", "Puerto Cristobal" or "Portsmouth Harbour"."""
    for name in port.name, *port.other_names:
        for part in re.split(r"[()]", name):
            yield part
            yield _GENERIC_WORDS.sub("", part.strip().upper())


@lru_cache(maxsize=_CACHED_TEXTS)
def _key(text: str) -> str:
    """Capitals and digits only. Cached, since every vessel's text comes again each cycle."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).upper()))
