"""The live page's web server. It has its own thread, and only ever reads the board.

A browser asks for each picture when it is ready for one. So nothing piles up for a slow one.
"""

import asyncio
import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from ipaddress import ip_address
from threading import Thread
from typing import Any

import numpy as np
from tornado.httpserver import HTTPServer
from tornado.netutil import bind_sockets
from tornado.web import Application, HTTPError, RequestHandler

from colregs_predictor.chart.chart import Chart
from colregs_predictor.core.errors import InputError
from colregs_predictor.core.report import Position
from colregs_predictor.picture.address import Address
from colregs_predictor.picture.board import Board
from colregs_predictor.picture.html import ASSETS, assembled
from colregs_predictor.picture.land import credit, surroundings

_HELD_S = 0.5  # A request for news waits this long for a new picture.
_POLL_S = 0.02  # While it waits, it looks this often.
_IDLE_S = 30.0  # A connection that asks for nothing for this long is closed.
_LAND_DEG = 0.2  # With the margin of `surroundings`, the land reaches twice this from the centre.
_LARGEST_REQUEST = 2**14  # Bytes. The page sends nothing but a short address.


@contextmanager
def serving(
    board: Board, address: Address, chart: Chart | None = None, chart_file: str | None = None
) -> Iterator[str]:
    """Serve the page until the block ends, and yield its URL. A port in use raises InputError."""
    application = _application(_Site(board, address, chart, credit(chart_file)))
    try:
        sockets = bind_sockets(address.port, address.host)
    except OSError as error:
        raise InputError(f"the page cannot listen on {address}: {error.strerror}") from error
    stopped = asyncio.Event()

    async def serve() -> None:
        limits = {"max_header_size": _LARGEST_REQUEST, "max_body_size": _LARGEST_REQUEST}
        server = HTTPServer(application, idle_connection_timeout=_IDLE_S, **limits)
        server.add_sockets(sockets)
        await stopped.wait()
        server.stop()
        await server.close_all_connections()
        await asyncio.gather(
            *asyncio.all_tasks() - {asyncio.current_task()}, return_exceptions=True
        )

    loop = asyncio.new_event_loop()
    thread = Thread(target=loop.run_until_complete, args=(serve(),), daemon=True)
    thread.start()
    try:
        yield f"http://{address._replace(port=sockets[0].getsockname()[1])}/"
    finally:
        loop.call_soon_threadsafe(stopped.set)
        thread.join()
        loop.close()


class _Site:
    """What is served."""

    def __init__(self, board: Board, address: Address, chart: Chart | None, credited: str) -> None:
        self.board, self.is_local = board, ip_address(address.host).is_loopback
        self.page = assembled(ASSETS / "live.html", [ASSETS / "live.js"], ASSETS / "live.css")
        self._chart, self._credit = chart, credited
        self.land_round = lru_cache(maxsize=1)(self._cut_land)

    def _cut_land(self, centre: Position) -> dict[str, Any]:
        corners = np.array(centre) + _LAND_DEG * np.array([[-1.0], [1.0]])
        return surroundings(self._chart, corners) | {"credit": self._credit}


class _Handler(RequestHandler):
    """Only `get` is ever defined, so a request to change anything is refused."""

    def initialize(self, site: _Site) -> None:
        self.site = site

    def prepare(self) -> None:
        # Or a web site could point its own name at loopback, and read the picture.
        if self.site.is_local and not _is_local_name(self.request.host_name):
            raise HTTPError(403)
        self.set_header("Cache-Control", "no-store")
        self.set_header("X-Content-Type-Options", "nosniff")

    def compute_etag(self) -> None:
        return None


class _Page(_Handler):
    def get(self) -> None:
        self.write(self.site.page)


class _Status(_Handler):
    async def get(self) -> None:
        board, seen = self.site.board, self.get_query_argument("seen", "")
        until = time.monotonic() + _HELD_S
        while str(board.status()["number"]) == seen and time.monotonic() < until:
            await asyncio.sleep(_POLL_S)
        self.write(board.status())


class _Picture(_Handler):
    def get(self) -> None:
        if (picture := self.site.board.picture) is None:
            raise HTTPError(404)
        self.set_header("Content-Type", "application/geo+json")
        self.set_header("Content-Encoding", "gzip")
        self.set_header("Picture-Number", picture.number)
        self.set_header("Picture-Age", f"{time.monotonic() - picture.made_at:.3f}")
        self.set_header("Picture-Stale-After", f"{picture.stale_after_s:.3f}")
        self.write(picture.packed)


class _Land(_Handler):
    async def get(self) -> None:
        if (centre := self.site.board.centre) is None:
            raise HTTPError(404)
        self.write(await asyncio.to_thread(self.site.land_round, centre))


def _application(site: _Site) -> Application:
    logging.getLogger("tornado.general").setLevel(logging.ERROR)  # It warns of each bad request.
    routes = {"/": _Page, "/status": _Status, "/picture.geojson": _Picture, "/land": _Land}
    rules = [(path, handler, {"site": site}) for path, handler in routes.items()]
    return Application([*rules], log_function=lambda _: None)


def _is_local_name(host: str) -> bool:
    """Return whether a request names this machine in a way that no other can take over."""
    with suppress(ValueError):
        return bool(ip_address(host.strip("[]")))
    return host == "localhost"
