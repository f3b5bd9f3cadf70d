"""The HTML itself. All that comes from a recording or a chart is in base 64, never in markup."""

import hashlib
from base64 import b64encode
from collections.abc import Iterable
from pathlib import Path
from string import Template
from typing import TextIO

_ASSETS = Path(__file__).with_name("assets")
_SCRIPTS = "leaflet/leaflet.js", "packing.js", "chart.js", "panels.js", "main.js"
_STYLES = "leaflet/leaflet.css", "report.css"


def write_page(stream: TextIO, blocks: Iterable[tuple[str, bytes]], plot_svg: bytes) -> None:
    """Write the page round these packed blocks, which its script finds by name."""
    script = "\n".join(map(_asset, _SCRIPTS)).replace("//# sourceMappingURL=leaflet.js.map", "")
    head, tail = _asset("page.html").split("$blocks\n")
    parts = {
        "licence": _asset("leaflet/LICENSE"),
        "style": "\n".join(map(_asset, _STYLES)),
        "script": script,
        "script_hash": b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        "plot": b64encode(plot_svg).decode(),
    }
    stream.write(Template(head).substitute(parts))
    for name, block in blocks:
        stream.write(
            f'<script type="text/plain" id="{name}">{b64encode(block).decode()}</script>\n'
        )
    stream.write(Template(tail).substitute(parts))


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")
