"""Write config/predictor.yaml and docs/parameters.md from the declared settings."""

import json
import textwrap
from pathlib import Path

from colregs_predictor.core.declarations import Declaration, declarations
from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.core.settings import Settings
from colregs_predictor.planning.settings import PlannerSettings

_ROOT = Path(__file__).parents[1]
_GROUPS = {"Prediction": declarations(Settings), "Node": declarations(NodeSettings)}

_CONFIG_HEAD = """\
# Every parameter at its default. Copy this file and keep the lines that you change.
# The command line takes the same file as --config. Written by `make docs`.
/**/colregs_predictor:
  ros__parameters:"""

_DOCS_HEAD = """\
# Parameters

<!-- Written by `make docs` from the declarations in colregs_predictor/core/. -->

The node reads its parameters when it is [configured](topics.md#lifecycle). A value out of range
or an unknown name stops it with exit status 2 and a message that names the parameter. An unknown
name under `/**` is only warned of.
[`config/predictor.yaml`](../config/predictor.yaml) holds the defaults.

```sh
ros2 launch colregs_predictor predictor.launch.py params_file:=ship.yaml
ros2 run colregs_predictor predictor_node --ros-args -p horizon_s:=300 -p "datum:=60.15, 24.96"
colregs-predictor replay tracks.csv.gz --config ship.yaml --set horizon_s=300
```

Of the node's parameters, the command line uses `chart`, `history` and `places`, and `datum` and
`map_frame` for bags. It ignores the rest. A relative path starts from the working directory."""


def _allowed(declared: Declaration) -> str:
    if declared.limits:
        return "{:.10g} to {:.10g}".format(*declared.limits)
    return ", ".join(declared.choices)


def _config() -> str:
    lines = [_CONFIG_HEAD]
    for group in _GROUPS.values():
        for name, declared in group.items():
            comment = declared.meaning + (f" From {_allowed(declared)}." if declared.limits else "")
            lines += textwrap.wrap(
                comment, 100, initial_indent="    # ", subsequent_indent="    # "
            )
            lines += [f"    {name}: {json.dumps(declared.default)}", ""]
    return "\n".join(lines)


def _docs() -> str:
    lines = [_DOCS_HEAD, ""]
    for title, group in (_GROUPS | {"planner_node": declarations(PlannerSettings)}).items():
        lines += [f"## {title}", "", "| Name | Default | Range | Meaning |", "|---|---|---|---|"]
        lines += [
            f"| `{name}` | `{json.dumps(one.default)}` | {_allowed(one)} | {one.meaning} |"
            for name, one in group.items()
        ]
        lines.append("")
    return "\n".join(lines)


def documents() -> dict[str, str]:
    """The text of each file, by its path in the checkout."""
    return {"config/predictor.yaml": _config(), "docs/parameters.md": _docs()}


if __name__ == "__main__":
    for name, text in documents().items():
        (_ROOT / name).write_text(text, encoding="utf-8")
