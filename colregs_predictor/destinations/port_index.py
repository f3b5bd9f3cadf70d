"""Ports filed under every way of writing them."""

import re
from collections import defaultdict
from collections.abc import Iterable

from colregs_predictor.core.port import Port
from colregs_predictor.destinations.spelling import key, loose, one_slip_apart, plain

_GENERIC_WORDS = re.compile(
    r"^(PORT OF|PORT DE|PORTO DE|PUERTO DE|PUERTO) | (HARBOU?R|CITY|PORT|HAVN|HAMN)$"
)
_COUNTRY_ABBREVIATIONS = {"USA": "US", "UK": "GB", "UAE": "AE", "HOLLAND": "NL", "KOREA": "KR"}
_MIN_LOOSE_LETTERS = 4
"""A shorter name must match exactly, not in another transliteration."""
_MIN_MISSPELT_LETTERS = 7
"""One letter turns a shorter name into too many other names and words."""


def short_names(port: Port) -> set[str]:
    """Return the keys of a port's names, split at brackets, with and without generic words.

    "Bur Said (Port Said)" gives BURSAID and PORTSAID; "Puerto Cristobal" gives CRISTOBAL too.
    """
    names = (port.name, *port.other_names)
    parts = [part.strip() for name in names for part in re.split(r"[()]", plain(name))]
    return {key(name) for name in {*parts, *(_GENERIC_WORDS.sub("", part) for part in parts)}}


class PortIndex:
    """Look-ups by key (see `spelling.key`), each giving every port that fits."""

    def __init__(self, ports: Iterable[Port]) -> None:
        self.ports = tuple(ports)
        self.by_code = {code: port for port in self.ports for code in port.locodes}
        self.countries = {code[:2]: port.country for code, port in self.by_code.items()}
        """The index's name of a country, by the key of its name or code."""
        for short, code in _COUNTRY_ABBREVIATIONS.items():
            if code in self.countries:
                self.countries[short] = self.countries[code]
        self.countries |= {key(name): name for name in {p.country for p in self.ports} if name}
        self._exact: dict[str, list[Port]] = defaultdict(list)
        self._loose: dict[str, list[Port]] = defaultdict(list)
        self._by_initial: dict[str, set[str]] = defaultdict(set)
        for port in self.ports:
            given = {key(name) for name in (port.name, *port.other_names)}
            # "Panama City" in Florida must not answer to PANAMA, nor "Pier (North)" to NORTH.
            shorter = () if port.from_user else short_names(port)
            names = (given | {name for name in shorter if name not in self.countries}) - {""}
            for name in names:
                self._exact[name].append(port)
                self._by_initial[name[0]].add(name)
            for name in {loose(name) for name in names}:
                self._loose[name].append(port)

    def named(self, name: str) -> list[Port]:
        """Return the ports of that name, or else those of that name in another transliteration."""
        if name in self._exact or len(name) < _MIN_LOOSE_LETTERS:
            return self._exact.get(name, [])
        return self._loose.get(loose(name), [])

    def misspelt(self, name: str) -> list[Port]:
        """Return the ports whose name is one typing slip away. Names with numbers never match."""
        if len(name) < _MIN_MISSPELT_LETTERS or not loose(name).isalpha():
            return []
        others = self._by_initial.get(name[0], ())
        close = (
            other
            for other in others
            if abs(len(other) - len(name)) <= 1 and other.isalpha() and one_slip_apart(name, other)
        )
        return list(dict.fromkeys(port for other in close for port in self._exact[other]))
