"""Puts a page together as one text, with its scripts and styles and those that pages share."""

import hashlib
from base64 import b64encode
from collections.abc import Iterable
from pathlib import Path
from string import Template

ASSETS = Path(__file__).with_name("assets")
_SCRIPTS = "leaflet/leaflet.js", "packing.js", "text.js", "chart.js"
_STYLES = "leaflet/leaflet.css", "chart.css"


def assembled(page: Path, scripts: Iterable[Path], style: Path, **parts: str) -> str:
    """Fill in a page's template. Its `$script_hash` lets the browser refuse any other script."""
    script = _joined([*(ASSETS / name for name in _SCRIPTS), *scripts])
    script = script.replace("//# sourceMappingURL=leaflet.js.map", "")
    return Template(_joined([page])).substitute(
        parts,
        licence=_joined([ASSETS / "leaflet/LICENSE"]),
        style=_joined([*(ASSETS / name for name in _STYLES), style]),
        script=script,
        script_hash=b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _joined(files: Iterable[Path]) -> str:
    return "\n".join(file.read_text(encoding="utf-8") for file in files)
