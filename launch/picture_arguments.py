"""The launch arguments that start `picture_node`, for the launch files that have them."""

from collections.abc import Mapping
from pathlib import Path

# Name, default and meaning.
ARGUMENTS = (
    (
        "page",
        "false",
        "true, PORT or ADDRESS:PORT to serve the live page. 0.0.0.0 is every network.",
    ),
    ("geojson", "false", "true to publish each cycle as GeoJSON. The page does so too."),
)


def command_line(given: Mapping[str, str], params_file: Path) -> list[str] | None:
    """Return the node's command line for these launch arguments, or None if it is not wanted."""
    if (geojson := given["geojson"].lower()) not in ("true", "false"):
        raise ValueError(f"geojson must be true or false, not {given['geojson']!r}")
    if given["page"].lower() in ("", "false"):
        return [] if geojson == "true" else None
    chart = [f"--chart={given['chart']}"] if given.get("chart") else []
    return [f"--page={given['page']}", f"--config={params_file}", *chart]
