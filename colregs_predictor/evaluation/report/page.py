"""The HTML itself. All that comes from a recording or a chart is in base 64, never in markup."""

from base64 import b64encode
from collections.abc import Iterable
from pathlib import Path
from typing import TextIO

from colregs_predictor.picture.html import assembled

_ASSETS = Path(__file__).with_name("assets")
_SCRIPTS = "panels.js", "figures.js", "finder.js", "main.js"
_BLOCKS = "<!-- blocks -->\n"


def write_page(stream: TextIO, blocks: Iterable[tuple[str, bytes]], plot_svg: bytes) -> None:
    """Write the page round these packed blocks, which its script finds by name."""
    scripts, plot = (_ASSETS / name for name in _SCRIPTS), b64encode(plot_svg).decode()
    page = assembled(_ASSETS / "page.html", scripts, _ASSETS / "report.css", plot=plot)
    head, tail = page.split(_BLOCKS)
    stream.write(head)
    for name, block in blocks:
        stream.write(
            f'<script type="text/plain" id="{name}">{b64encode(block).decode()}</script>\n'
        )
    stream.write(tail)
