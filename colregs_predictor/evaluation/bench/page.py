"""The live page in a crowd: whether a real browser keeps up, and what that costs a cycle."""

import gc
import multiprocessing
import os
import socket
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from multiprocessing.connection import Connection
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit

import numpy as np

from colregs_predictor.chart.chart import Chart
from colregs_predictor.core.prediction import Cycle
from colregs_predictor.core.report import Position
from colregs_predictor.evaluation.bench.browser import Browser, find_chromium
from colregs_predictor.evaluation.bench.load import WATCHED_S
from colregs_predictor.evaluation.bench.measure import CannotMeasureError, Feed, Result
from colregs_predictor.evaluation.bench.scenes import harbour
from colregs_predictor.formats.bags.types import PREDICTIONS, make_message, typestore
from colregs_predictor.formats.messages.common import header_message
from colregs_predictor.formats.messages.predictions import (
    checked_cycle,
    cycle_from_message,
    predictions_message,
)
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.picture.address import Address
from colregs_predictor.picture.board import NICENESS, Board
from colregs_predictor.picture.geojson import cycle_geojson
from colregs_predictor.picture.server import serving
from colregs_predictor.predictor import Predictor

_PERIOD_S = 1.0
_MOST_ADDED = 0.05  # The target: the page makes a cycle longer by less than this share.
_SETTLE_S = 3.0  # The browser gets this long to draw the land and the first picture.
# Notes when each picture has been painted, by its number.
_WATCH = """window.painted = {}; new PerformanceObserver((list) => list.getEntries().forEach(
  ({ detail }) => requestAnimationFrame(() => setTimeout(() => painted[detail] = Date.now() / 1000))
)).observe({ type: "measure" })"""


def page(vessels: int = 500, blocks: int = 4, cycles: int = 6) -> Result:
    """Run two predictors through the same cycles, a block at a time. Only one has the page."""
    if (chromium := find_chromium()) is None:
        raise CannotMeasureError("needs chromium on PATH")
    scene = harbour(vessels, WATCHED_S + blocks * cycles + 1)
    shown, plain = (Feed(Predictor(chart=scene.chart), scene.reports) for _ in range(2))
    first, _ = shown.cycle(WATCHED_S)
    plain.cycle(WATCHED_S)
    west, south, east, north = scene.chart.bounds
    frame = MapFrame(Position((south + north) / 2, (west + east) / 2))
    taken_s: dict[Feed, list[float]] = {shown: [], plain: []}
    sent_at = []
    with _watched_page(chromium, scene.chart, _serialised(first, frame)) as (pipe, browser):
        for block in range(blocks):
            for feed in (shown, plain) if block % 2 else (plain, shown):
                for k in range(block * cycles, (block + 1) * cycles):
                    due = time.monotonic() + _PERIOD_S
                    cycle, seconds = feed.cycle(WATCHED_S + 1 + k)
                    message, began = _serialised(cycle, frame), time.perf_counter()
                    if feed is shown:
                        sent_at.append(time.time())
                        pipe.send_bytes(message)
                    taken_s[feed].append(seconds + time.perf_counter() - began)
                    time.sleep(max(due - time.monotonic(), 0.0))
        time.sleep(_PERIOD_S)
        painted = browser.run("painted")
        pipe.send_bytes(b"")
        drawing_s, size = pipe.recv()
    # The first picture has the number 1, and was sent before the timing.
    delays_s = [painted[n] - at for k, at in enumerate(sent_at) if (n := str(k + 2)) in painted]
    added = float(np.median(np.divide(taken_s[shown], taken_s[plain]))) - 1
    figures: dict[str, float] = {
        "vessels": len(first.predictions),
        "cycles": len(sent_at),
        "pictures_painted": len(delays_s),
        "median_delay_s": float(np.median(delays_s or [0])),
        "most_delay_s": max(delays_s, default=0.0),
        "drawing_s": drawing_s,
        "picture_kb": size / 1000,
        "cycle_s": float(np.median(taken_s[plain])),
        "added_share": added,
    }
    keeps_up = len(delays_s) == len(sent_at) and max(delays_s) < _PERIOD_S
    return Result(figures, keeps_up and added < _MOST_ADDED)


def _serialised(cycle: Cycle, frame: MapFrame) -> bytes:
    header = header_message(make_message, cycle.time, "map")
    message = predictions_message(make_message, cycle, header, frame)
    return bytes(typestore().serialize_cdr(message, PREDICTIONS))


@contextmanager
def _watched_page(program: str, chart: Chart, first: bytes) -> Iterator[tuple[Connection, Browser]]:
    """Start the page's process, a browser at a phone's size, and a client that never reads."""
    context = multiprocessing.get_context("spawn")
    pipe, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs, chart), daemon=True)
    process.start()
    theirs.close()
    with ExitStack() as stack:
        stack.callback(process.join)
        stack.callback(process.kill)
        pipe.send_bytes(first)
        url = urlsplit(pipe.recv())
        dead = stack.enter_context(socket.create_connection((url.hostname, url.port)))
        dead.sendall(20 * f"GET /picture.geojson HTTP/1.1\r\nHost: {url.netloc}\r\n\r\n".encode())
        profile = Path(stack.enter_context(TemporaryDirectory(ignore_cleanup_errors=True)))
        browser = stack.enter_context(closing(Browser(program, profile)))
        browser.start()
        browser.resize(390, 844, touch=True)
        browser.load(url.geturl())
        browser.run(_WATCH)
        time.sleep(_SETTLE_S)
        yield pipe, browser


def _serve(pipe: Connection, chart: Chart) -> None:
    """Do the work of `picture_node` for each message, and at the end say how long that took."""
    os.nice(NICENESS)
    board, taken_s = Board(), list[float]()
    with serving(board, Address(port=0), chart) as url:
        gc.freeze()
        while message := pipe.recv_bytes():
            began = time.monotonic()
            cycle = cycle_from_message(typestore().deserialize_cdr(message, PREDICTIONS))
            board.follow(checked_cycle(cycle))
            board.show(cycle_geojson(cycle), began)
            taken_s.append(time.monotonic() - began)
            if len(taken_s) == 1:
                pipe.send(url)
        pipe.send((float(np.median(taken_s)), len(board.picture.packed if board.picture else b"")))
