"""Reads parameter files for the launch files, and tells the predictor's from Nav2's.

It imports nothing from the package, as `ros2 launch` may run outside its Python environment.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

Sections = dict[str, dict[str, Any]]  # The parameters of a file, by the name of their node.

_CONFIG = Path(__file__).parents[1] / "config"  # The folder of the files that are shipped.
_SECTION = "ros__parameters"  # The key under which a node has its parameters.
_OUR_NODES = {"colregs_predictor", "colregs_planner"}  # The nodes of this package.
# A file that has a section for one of these nodes was written for Nav2.
_NAV2_NODES = {
    "amcl",
    "behavior_server",
    "bt_navigator",
    "controller_server",
    "global_costmap",
    "local_costmap",
    "planner_server",
}
_ALSO_NAV2S = {"autostart"}  # Nav2 has a parameter of this name too.
_MOST_KEYS = 10_000  # YAML's aliases can multiply a few lines into billions of keys.


def predictor_file(argument: str, path: Path) -> Sections:
    """Read the file that a launch argument names. Refuse one that is only for Nav2."""
    sections = _read(argument, path)
    if (theirs := _nodes(sections) & _NAV2_NODES) and not _nodes(sections) & _OUR_NODES:
        settings = parameters_of(_read("", _CONFIG / "predictor.yaml"), "colregs_predictor")
        if not parameters_of(sections, "colregs_predictor").keys() & settings.keys() - _ALSO_NAV2S:
            raise ValueError(
                f"{argument} {path} is Nav2's parameter file: it sets up {min(theirs)}, and not "
                f"colregs_predictor. Set {argument} to the predictor's own file, such as "
                f"{_CONFIG / 'predictor.yaml'}. If you include Nav2's launch file, put it in a "
                "GroupAction, or its arguments reach every later launch file."
            )
    return sections


def nav2_file(argument: str, path: Path) -> Sections:
    """Read the file that a launch argument names. Refuse one that has nothing for Nav2."""
    sections = _read(argument, path)
    if not _nodes(sections) & _NAV2_NODES:
        found = ", ".join(sections) or "no node"
        raise ValueError(
            f"{argument} {path} is not a parameter file for Nav2: it sets up {found}, and not "
            "controller_server, local_costmap or bt_navigator."
        )
    return sections


def parameters_of(sections: Sections, node: str, namespace: str = "") -> dict[str, Any]:
    """Return a node's parameters. As in Nav2's files, a name may leave out the namespace."""
    names = f"/{node}", f"/{namespace.strip('/')}/{node}"
    found: dict[str, Any] = {}
    for owner, parameters in sections.items():
        pattern = re.escape(owner).replace(r"/\*\*", r"(/\w+)*").replace(r"\*", r"\w+")
        if any(re.fullmatch(pattern, name) for name in names):
            found |= parameters
    return found


def _nodes(sections: Sections) -> set[str]:
    return {owner.rpartition("/")[2] for owner in sections}


def _read(argument: str, path: Path) -> Sections:
    # launch_ros would only warn of a missing file, and start the node with its defaults.
    if not path.is_file():
        raise FileNotFoundError(f"{argument} {path} is not a file")
    sections: Sections = {}
    try:
        for count, (keys, value) in enumerate(_entries(yaml.safe_load(path.read_bytes()), ())):
            if count > _MOST_KEYS:
                raise ValueError("it has too many keys")
            if _SECTION in keys[:-1] and not isinstance(value, dict):
                if value is None:
                    raise ValueError(f"{keys[-1]} has no value")
                split = keys.index(_SECTION)
                owner = "".join(f"/{key.strip('/')}" for key in keys[:split])
                sections.setdefault(owner, {})[".".join(keys[split + 1 :])] = value
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        raise ValueError(f"{argument} {path} cannot be read: {error}") from None
    return sections


def _entries(value: Any, keys: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Yield every value in nested mappings, with the keys that lead to it."""
    yield keys, value
    if isinstance(value, dict):
        for key, child in value.items():
            yield from _entries(child, (*keys, str(key)))
