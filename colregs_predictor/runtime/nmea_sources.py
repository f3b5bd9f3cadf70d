"""Lines from a receiver: a serial port, a TCP server, a UDP port or a multicast group."""

import errno
import ipaddress
import re
import socket
import struct
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple
from urllib.parse import urlsplit

import serial

from colregs_predictor.core.errors import InputError

LONGEST_LINE = 2048
"""In bytes. A sentence has 82, and a tag block seldom as many."""

_AIS_BAUD = 38_400  # The rate of an AIS receiver's port.
_MOST_BAUD = 4_000_000  # The highest rate that Linux names.
_LOOPBACK = "127.0.0.1"  # Where a UDP port is opened unless an address is given.
_WAIT_S = 0.2  # A read returns after this long, with or without data.
_CONNECT_S = 3.0  # A server must answer within this time.
_KEEPALIVE = {"TCP_KEEPIDLE": 10, "TCP_KEEPINTVL": 5, "TCP_KEEPCNT": 3}
"""A server that has lost power is noticed in 25 s, though a quiet one is left alone."""
_IP_MULTICAST_ALL = 49  # Linux's socket option, which Python does not name.
_LARGEST_READ = 65_536  # No datagram is longer.
_SENTENCES_HEADER = b"UdPbC\0"  # Begins a datagram of sentences in IEC 61162-450.
_LINE_END = re.compile(rb"[\r\n]")  # Either ends a line.
_ENDS_IN_CHECKSUM = re.compile(rb"[!$][^!$\\]*\*[0-9A-Fa-f]{2}\Z")  # The end of a whole sentence.
_INTERFACE = re.compile(r"interface=([\w.:-]{1,15})", re.ASCII)  # A name or an IPv4 address.
# How a source may be written, for the error.
_FORMS = "DEVICE[:BAUD], tcp://HOST:PORT, udp://[ADDRESS]:PORT or udp://GROUP:PORT[?interface=NAME]"


class Source(NamedTuple):
    """`kind` is serial, tcp or udp. `number` is the baud rate or the port.

    `interface` is the name or address of the one on which a multicast group is joined.
    """

    kind: str
    place: str
    number: int
    interface: str = ""

    def __str__(self) -> str:
        if self.kind == "serial":
            return f"{self.place} at {self.number} baud"
        where = f" on {self.interface}" if self.interface else ""
        return f"{self.kind.upper()} port {self.number} of {self.place}{where}"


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
    is_group = url.scheme == "udp" and _is_group(host)
    if is_group and ":" in host:
        raise InputError(f"the NMEA source's multicast group must be IPv4, not {host}")
    interface = _INTERFACE.fullmatch(url.query)
    if url.query and not (is_group and interface):
        raise refusal
    return Source(url.scheme, host, port, interface[1] if interface else "")


def may_take_unicast(source: Source) -> bool:
    """Return whether another program has this UDP port, and may lose datagrams to the source."""
    if source.kind != "udp" or _is_group(source.place):
        return False
    with _udp_socket(source) as probe:
        try:
            probe.bind((source.place, source.number))
        except OSError as error:
            return error.errno == errno.EADDRINUSE
    return False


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
        connection = _udp_socket(source)
        try:
            # A port is shared only if both programs set the same option, and plotters differ.
            for option in socket.SO_REUSEADDR, socket.SO_REUSEPORT:
                connection.setsockopt(socket.SOL_SOCKET, option, 1)
            connection.bind((source.place, source.number))
            if _is_group(source.place):
                _join(connection, source)
        except OSError:
            connection.close()
            raise
    connection.settimeout(_WAIT_S)
    return connection


def _udp_socket(source: Source) -> socket.socket:
    family = socket.AF_INET6 if ":" in source.place else socket.AF_INET
    return socket.socket(family, socket.SOCK_DGRAM)


def _is_group(host: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_multicast
    return False


def _join(connection: socket.socket, source: Source) -> None:
    """Join a group. Without an interface, the system takes the one that its routes name."""
    try:
        address, index = ipaddress.IPv4Address(source.interface or 0), 0
    except ValueError:
        address, index = ipaddress.IPv4Address(0), socket.if_nametoindex(source.interface)
    request = struct.pack("4s4si", socket.inet_aton(source.place), address.packed, index)
    try:
        connection.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, request)
    except OSError as error:
        advice = "Name the ship's network with ?interface=NAME"
        raise OSError(f"cannot join the group: {error.strerror}. {advice}") from error
    if sys.platform == "linux":  # Or the group is heard on every network where any program joined.
        connection.setsockopt(socket.IPPROTO_IP, _IP_MULTICAST_ALL, 0)


def _received(connection: socket.socket) -> bytes:
    with suppress(TimeoutError):
        data = connection.recv(_LARGEST_READ)
        if connection.type == socket.SOCK_DGRAM:
            data = data.removeprefix(_SENTENCES_HEADER)
            # Some senders end a datagram with no line end.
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
