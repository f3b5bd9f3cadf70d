"""Lines from a receiver: a serial port, a TCP server, or a UDP port to listen on."""

import re
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple
from urllib.parse import urlsplit

import serial

from colregs_predictor.core.errors import InputError

LONGEST_LINE = 2048
"""In bytes. A sentence has 82, and a tag block seldom as many."""

_AIS_BAUD, _MOST_BAUD = 38_400, 4_000_000
_LOOPBACK = "127.0.0.1"
_WAIT_S, _CONNECT_S = 0.2, 3.0
_KEEPALIVE = {"TCP_KEEPIDLE": 10, "TCP_KEEPINTVL": 5, "TCP_KEEPCNT": 3}
"""A server that has lost power is noticed in 25 s, though a quiet one is left alone."""
_LARGEST_READ = 65_536
_LINE_END = re.compile(rb"[\r\n]")
_ENDS_IN_CHECKSUM = re.compile(rb"[!$][^!$\\]*\*[0-9A-Fa-f]{2}\Z")
_FORMS = "DEVICE[:BAUD], tcp://HOST:PORT or udp://[ADDRESS]:PORT"


class Source(NamedTuple):
    """`kind` is serial, tcp or udp. `number` is the baud rate or the port."""

    kind: str
    place: str
    number: int

    def __str__(self) -> str:
        if self.kind == "serial":
            return f"{self.place} at {self.number} baud"
        return f"{self.kind.upper()} port {self.number} of {self.place}"


def parse_source(text: str) -> Source:
    """Return the source that a user has named, or raise InputError."""
    refusal = InputError(f"the NMEA source must be {_FORMS}, not {text!r}")
    if "://" not in text:
        found = re.fullmatch(r"(/.+?)(?::([0-9]{1,9}))?", text)
        if not found or not 0 < (baud := int(found[2] or _AIS_BAUD)) <= _MOST_BAUD:
            raise refusal
        return Source("serial", found[1], baud)
    try:
        url = urlsplit(text)
        host, port = url.hostname or (url.scheme == "udp" and _LOOPBACK), url.port
        str(host).encode("idna")
    except ValueError:
        raise refusal from None
    if url.scheme not in ("tcp", "udp") or not (host and port) or url.path.strip("/"):
        raise refusal
    return Source(url.scheme, host, port)


@contextmanager
def opened(source: Source) -> Iterator[Callable[[], bytes]]:
    """Open a source, and give a function that returns what has come, after a short wait at most.

    Either raises OSError when the source is absent or has gone.
    """
    if source.kind == "serial":
        try:
            port = serial.Serial(source.place, source.number, timeout=_WAIT_S, exclusive=True)
        except ValueError as error:  # The device does not take this baud rate.
            raise OSError(str(error)) from error
        with port:
            yield lambda: bytes(port.read(min(port.in_waiting, _LARGEST_READ) or 1))
    else:
        with _socket(source) as connection:
            yield lambda: _received(connection)


def _socket(source: Source) -> socket.socket:
    if source.kind == "tcp":
        connection = socket.create_connection((source.place, source.number), _CONNECT_S)
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        for name in (name for name in _KEEPALIVE if hasattr(socket, name)):
            connection.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), _KEEPALIVE[name])
    else:
        family = socket.AF_INET6 if ":" in source.place else socket.AF_INET
        connection = socket.socket(family, socket.SOCK_DGRAM)
        try:
            connection.bind((source.place, source.number))
        except OSError:
            connection.close()
            raise
    connection.settimeout(_WAIT_S)
    return connection


def _received(connection: socket.socket) -> bytes:
    with suppress(TimeoutError):
        data = connection.recv(_LARGEST_READ)
        if connection.type == socket.SOCK_DGRAM:  # Some senders end a datagram with no line end.
            return data + b"\n" if _ENDS_IN_CHECKSUM.search(data[-LONGEST_LINE:]) else data
        if not data:
            raise ConnectionError("the server closed the connection")
        return data
    return b""


class LineSplitter:
    """Cuts a stream into lines of text. One longer than LONGEST_LINE is dropped and counted."""

    def __init__(self) -> None:
        self.too_long = 0
        self._begun = b""

    def feed(self, data: bytes) -> list[str]:
        """Return the lines that these bytes complete, without empty ones."""
        *lines, begun = _LINE_END.split(self._begun + data)
        self._begun = begun[: LONGEST_LINE + 1]
        self.too_long += sum(len(line) > LONGEST_LINE for line in lines)
        kept = (line.replace(b"\0", b"") for line in lines if len(line) <= LONGEST_LINE)
        return [line.decode("ascii", "replace") for line in kept if line.strip()]
