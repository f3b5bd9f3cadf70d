"""Settings from the node's own parameter file and from NAME=VALUE."""

import logging
from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from fnmatch import fnmatchcase
from itertools import count
from pathlib import Path

import yaml

from colregs_predictor.core.declarations import Value, declarations, unknown_setting
from colregs_predictor.core.errors import InputError
from colregs_predictor.core.node_settings import (
    INPUT_FILES,
    MAP,
    ROS_PARAMETERS,
    NodeSettings,
    chart_text,
    datum_text,
)
from colregs_predictor.core.settings import Settings
from colregs_predictor.formats.text import read_text

_LOG = logging.getLogger(__name__)
_NODE_NAME = "colregs_predictor"
_SECTION = "ros__parameters"
_MOST_KEYS = 10_000
"""Outside the sections. Aliases can multiply a few lines into billions of keys."""
_SETTINGS = declarations(Settings) | {
    name: declarations(NodeSettings)[name] for name in (*INPUT_FILES, *MAP)
}
_DECLARED = declarations(Settings) | declarations(NodeSettings)
_NODE_ONLY = {*(declarations(NodeSettings).keys() - _SETTINGS.keys()), *ROS_PARAMETERS}


def read_parameters(
    config: str | Path | None = None, assignments: Iterable[str] = ()
) -> tuple[Settings, dict[str, str]]:
    """The settings, and those of INPUT_FILES and MAP that are named.

    The defaults are overridden by a ROS 2 parameter file and then by each `NAME=VALUE`.
    Parameters that concern only the node are accepted and have no effect.
    """
    values = {} if config is None else _file_values(config)
    for assignment in assignments:
        name, equals, text = (part.strip() for part in assignment.partition("="))
        if not equals:
            raise InputError(f"a setting is given as NAME=VALUE, not {assignment!r}")
        if name in _NODE_ONLY:
            _LOG.warning("%s concerns only the node and has no effect here", name)
        else:
            values[name] = _value(name, text)
    files = {name: str(values.pop(name)) for name in (*INPUT_FILES, *MAP) if name in values}
    return Settings(**values), files  # type: ignore[arg-type]


def map_settings(named: dict[str, str]) -> NodeSettings:
    """The datum and the frame's name among what `read_parameters` gave."""
    return NodeSettings(
        datum=named.get("datum", ""), map_frame=named.get("map_frame", NodeSettings.map_frame)
    )


def _value(name: str, text: str) -> Value:
    """Parsed by the declared type, since YAML 1.1 takes 1e3 for text and 0123 for octal."""
    if name not in _SETTINGS:
        raise unknown_setting(name, [*_SETTINGS, *sorted(_NODE_ONLY)])
    declared = _SETTINGS[name]
    kind = type(declared.default)
    if name == "datum" and text.startswith("[") and text.endswith("]"):
        text = str(datum_text([part.strip() for part in text[1:-1].split(",")]))
    try:
        value = {"true": True, "false": False}[text.lower()] if kind is bool else kind(text)
    except (KeyError, ValueError):
        value = text
    return declared.checked(value)


def _name(key: yaml.Node) -> str:
    return str(key.value) if isinstance(key, yaml.ScalarNode) else "a list or a mapping"


def node_parameter(path: str | Path, name: str) -> str | None:
    """Return the text that a parameter file gives this node for a name, if it does."""
    values = (
        node
        for _, section in _own_sections(path, required=False)
        for key, node in section.value
        if _name(key) == name
    )
    return next((_text(name, node) for node in reversed(list(values))), None)


def shared_names(path: str | Path) -> set[str]:
    """Return the names that a file gives to every node, as under `/**`, and not to ours."""
    shared: set[str] = set()
    own: set[str] = set()
    for owner, section in _own_sections(path, required=False):
        names = shared if _is_shared(owner) else own
        names.update(_name(key).partition(".")[0] for key, _ in section.value)
    return shared - own


def _is_shared(owner: str) -> bool:
    return "*" in owner.rpartition("/")[2]


def _text(name: str, node: yaml.Node) -> str:
    if isinstance(node, yaml.ScalarNode):
        return str(node.value)
    if isinstance(node, yaml.SequenceNode) and name == "datum":
        return str(datum_text([_name(item) for item in node.value]))
    if isinstance(node, yaml.SequenceNode) and name == "chart":
        return str(chart_text([_name(item) for item in node.value]))
    kind = "text" if isinstance(_DECLARED[name].default, str) else "a number"
    raise InputError(f"{name} must be {kind}, not a list or a mapping")


def _file_values(path: str | Path) -> dict[str, Value]:
    values = {}
    for owner, section in _own_sections(path):
        seen = set()
        for key, node in section.value:
            name, place = _name(key), f"{path}: line {key.start_mark.line + 1}"
            try:
                if name in seen:
                    raise InputError(f"{name} is given twice")
                seen.add(name)
                if name in _SETTINGS:
                    values[name] = _value(name, _text(name, node))
                elif name.partition(".")[0] not in _NODE_ONLY:
                    unknown = unknown_setting(name, [*_SETTINGS, *sorted(_NODE_ONLY)])
                    if not _is_shared(owner):
                        raise unknown
                    _LOG.warning("%s: left to other nodes, as %s", place, unknown)
            except InputError as error:
                raise InputError(f"{place}: {error}") from None
    return values


def _own_sections(path: str | Path, *, required: bool = True) -> list[tuple[str, yaml.MappingNode]]:
    """The `ros__parameters` that apply to this node, each with its owner, in the file's order."""
    try:
        root = yaml.compose(read_text(Path(path).expanduser()), yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(f"{path}: line {line}: not valid YAML: {error.problem}") from error
    except InputError:
        raise
    except (yaml.YAMLError, RecursionError, ValueError, OverflowError) as error:
        raise InputError(f"{path}: not valid YAML: {error}") from error
    try:
        every = list(_sections(root, (), set(), count()))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    sections = [entry for entry in every if fnmatchcase(_NODE_NAME, entry[0].rpartition("/")[2])]
    if not required:
        return sections
    if not sections:
        close = get_close_matches(_NODE_NAME, [name for name, _ in every], n=1)
        hint = f"; is {close[0]} meant as {_NODE_NAME}?" if close else ""
        raise InputError(f"{path}: has no ros__parameters under {_NODE_NAME} or /**{hint}")
    if len(named := sorted({name for name, _ in sections if "*" not in name})) > 1:
        raise InputError(f"{path}: sets up several predictors ({', '.join(named)}); keep one")
    return sections


def _sections(
    node: yaml.Node | None, names: tuple[str, ...], above: set[int], visits: Iterator[int]
) -> Iterator[tuple[str, yaml.MappingNode]]:
    """Each `ros__parameters` with its node's full name; namespaces may be nested keys."""
    if not isinstance(node, yaml.MappingNode) or id(node) in above:  # an alias can form a loop
        return
    for key, child in node.value:
        name, line = _name(key), key.start_mark.line + 1
        if next(visits) > _MOST_KEYS:
            raise InputError(f"line {line}: too many keys outside any {_SECTION}")
        if name in _SETTINGS and isinstance(child, yaml.ScalarNode):
            raise InputError(f"line {line}: {name} is outside a node's {_SECTION}")
        if name != _SECTION:
            if get_close_matches(name.lower(), [_SECTION], cutoff=0.85):
                raise InputError(f"line {line}: {name} is no section; did you mean {_SECTION}?")
            yield from _sections(child, (*names, name.strip("/")), above | {id(node)}, visits)
        elif isinstance(child, yaml.MappingNode):
            yield "/".join(names), child
