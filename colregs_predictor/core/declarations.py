"""Declaring a setting once, with its meaning and range, and checking values against that."""

import difflib
import os
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import Any, TypeAlias, TypeVar

from colregs_predictor.core.errors import InputError

Value: TypeAlias = bool | int | float | str
_V = TypeVar("_V", bool, int, float, str)


@dataclass(frozen=True)
class Declaration:
    """A setting's type is that of its default, and its unit ends its name."""

    name: str
    default: Value
    meaning: str
    limits: tuple[float, float] | None
    choices: tuple[str, ...]
    is_path: bool = False

    def checked(self, value: object) -> Value:
        """The value in the declared type; a whole number will do for a real one."""
        kind = type(self.default)
        if kind is float and type(value) is int:
            value = float(value)
        if not isinstance(value, kind) or isinstance(value, bool) != (kind is bool):
            raise InputError(f"{self.name} must be {_KINDS[kind]}, not {value!r}")
        if self.choices and value not in self.choices:
            raise InputError(f"{self.name} must be {' or '.join(self.choices)}, not {value!r}")
        if self.limits and isinstance(value, int | float):
            low, high = self.limits
            if not low <= value <= high:
                raise InputError(f"{self.name} must be from {low:.10g} to {high:.10g}, not {value}")
        return os.path.expanduser(str(value)) if self.is_path else value  # noqa: PTH111


_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


def setting(
    default: _V,
    meaning: str,
    limits: tuple[float, float] | None = None,
    choices: tuple[str, ...] = (),
) -> _V:
    """A dataclass field that carries its own documentation and range."""
    return field(default=default, metadata={"declared": (meaning, limits, choices)})


def path_setting(meaning: str) -> str:
    """A setting that names a file, or is empty. A leading `~` is the user's home folder."""
    return field(default="", metadata={"declared": (meaning, None, (), True)})


def declarations(record: Any) -> dict[str, Declaration]:
    """The settings of a dataclass made of `setting` fields, by name."""
    return {
        entry.name: Declaration(entry.name, entry.default, *entry.metadata["declared"])  # type: ignore[arg-type]
        for entry in fields(record)
    }


def check(record: Any) -> None:
    """Refuse, by name, a value that is out of range. For a frozen record's `__post_init__`."""
    for name, declared in declarations(record).items():
        object.__setattr__(record, name, declared.checked(getattr(record, name)))


def unknown_setting(name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is no setting, with the nearest one that is."""
    close = difflib.get_close_matches(name.lower(), list(known), n=1, cutoff=0.5)
    hint = f"; did you mean {close[0]}?" if close else ""
    return InputError(f"there is no setting {name!r}{hint}")
