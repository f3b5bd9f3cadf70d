"""Navigational statuses and ship types that are written out in words, as AIS codes."""

import re
from functools import lru_cache

from colregs_predictor.formats.ais import UNDEFINED_STATUS

# By how the words begin, without spaces; the first that fits counts.
_NAV_STATUSES = {
    "underwayusingengine": 0,
    "atanchor": 1,
    "notundercommand": 2,
    "restrictedman": 3,
    "constrainedby": 4,
    "moored": 5,
    "aground": 6,
    "engagedinfishing": 7,
    "fishing": 7,
    "underwaysailing": 8,
    "powerdrivenvesseltowing": 11,
    "powerdrivenvesselpushing": 12,
    "aissart": 14,
    "sart": 14,
    "aismob": 14,
    "mobais": 14,
    "aisepirb": 14,
    "epirb": 14,
    "undefined": UNDEFINED_STATUS,
    "notdefined": UNDEFINED_STATUS,
    "unknownvalue": UNDEFINED_STATUS,
    "default": UNDEFINED_STATUS,
}
_SHIP_TYPES = {
    "winginground": 20,
    "wig": 20,
    "fishing": 30,
    "towinglong": 32,
    "towing": 31,
    "dredg": 33,
    "diving": 34,
    "military": 35,
    "sailing": 36,
    "pleasure": 37,
    "highspeed": 40,
    "hsc": 40,
    "pilot": 50,
    "searchandrescue": 51,
    "sar": 51,
    "tug": 52,
    "porttender": 53,
    "antipollution": 54,
    "lawenforcement": 55,
    "medical": 58,
    "noncombatant": 59,
    "notpartytoconflict": 59,
    "passenger": 60,
    "cargo": 70,
    "tanker": 80,
}
_UNINFORMATIVE = (
    "reserved", "notdefined", "notavailable", "undefined", "unknown", "other", "spare", "aissart",
)  # fmt: skip


@lru_cache(maxsize=256)
def nav_status_code(words: str) -> int | None:
    """None for words that say nothing of use, and a KeyError for those that are not known."""
    return _code(words, _NAV_STATUSES)


@lru_cache(maxsize=256)
def ship_type_code(words: str) -> int | None:
    """None for words that say nothing of use, and a KeyError for those that are not known."""
    return _code(words, _SHIP_TYPES)


def _code(words: str, codes: dict[str, int]) -> int | None:
    key = re.sub(r"[\W_]", "", words.lower())
    if known := next(filter(key.startswith, codes), None):
        return codes[known]
    if not key or key.startswith(_UNINFORMATIVE):
        return None
    raise KeyError(key)
