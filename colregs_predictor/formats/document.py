"""Walking a JSON document so that every complaint names the file and the place."""

import json
import math
import reprlib
import sys
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from colregs_predictor.core.errors import InputError
from colregs_predictor.formats.text import read_text


@dataclass(frozen=True, slots=True)
class Element:
    """A value with its place, such as `targetShips[0].static`. What is absent has value None."""

    value: Any
    file: str
    place: str = ""

    def error(self, cause: str) -> InputError:
        """The error to raise for this element."""
        return InputError(f"{self.file}: {self.place or 'the document'} {cause}")

    @property
    def present(self) -> bool:
        """Whether it is there and not null."""
        return self.value is not None

    def get(self, *names: str) -> "Element":
        """The first of these members that is present."""
        if self.present and not isinstance(self.value, dict):
            raise self._expected("an object")
        members = self.value or {}
        name = next((name for name in names if members.get(name) is not None), names[0])
        return Element(members.get(name), self.file, f"{self.place}.{name}".lstrip("."))

    def misspelling_of(self, name: str) -> str | None:
        """A member that seems meant as `name`, if this object has none so called."""
        if not isinstance(self.value, dict) or name in self.value:
            return None
        for written, value in self.value.items():
            ours, theirs = name.lower(), written.lower().strip().replace("_", "")
            alike = sorted(ours) == sorted(theirs) or get_close_matches(ours, [theirs], cutoff=0.85)
            if alike and value is not None:
                return str(written)
        return None

    def entries(self) -> list["Element"]:
        """The entries of a list; none if it is absent."""
        if self.present and not isinstance(self.value, list):
            raise self._expected("a list")
        return [Element(v, self.file, f"{self.place}[{i}]") for i, v in enumerate(self.value or [])]

    def number(self, low: float = -sys.float_info.max, high: float = sys.float_info.max) -> float:
        """A finite number from `low` to `high`."""
        if type(self.value) not in (int, float):
            raise self._expected("a number")
        if not low <= self.value <= high:
            raise self._expected(f"from {low:.10g} to {high:.10g}")
        return float(self.value)

    def numbers(self) -> list[float]:
        """The entries of a list, each a finite number; none if it is absent."""
        plain = isinstance(self.value, list) and set(map(type, self.value)) == {float}
        if plain and math.isfinite(sum(self.value)):  # Many times quicker than one by one.
            return list(self.value)
        return [entry.number() for entry in self.entries()]

    def optional_number(self, low: float, high: float) -> float | None:
        """As `number`, or None if it is absent."""
        return self.number(low, high) if self.present else None

    def text(self) -> str:
        """A string."""
        if not isinstance(self.value, str):
            raise self._expected("text")
        if any("\ud800" <= letter <= "\udfff" for letter in self.value):
            raise self._expected("text without half a surrogate pair")
        return self.value

    def _expected(self, what: str) -> InputError:
        if not self.present:
            return self.error("is missing")
        return self.error(f"must be {what}, not {reprlib.repr(self.value)}")


def read_document(path: str | Path) -> Element:
    """The root of a JSON file."""
    return parse_document(read_text(path), str(path))


def parse_document(text: str, file: str) -> Element:
    """The root of JSON text; `file` says where that came from."""
    try:
        return Element(json.loads(text, object_pairs_hook=_members), file)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file}: not valid JSON: {error}") from error
    except MemoryError as error:  # Parsed JSON can take twenty times the size of its text.
        raise InputError(f"{file}: cannot be read: there is too little memory") from error


def _members(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for name, value in pairs:
        if members.setdefault(name, value) is not value and members[name] != value:
            raise ValueError(f"{name!r} is given twice in one object")
    return members
