import socket

import pytest

from colregs_predictor.core.errors import InputError
from colregs_predictor.runtime.nmea_sources import (
    LONGEST_LINE,
    LineSplitter,
    Source,
    may_take_unicast,
    opened,
    parse_source,
)


@pytest.mark.parametrize(
    ("text", "source"),
    [
        ("/dev/ttyUSB0", Source("serial", "/dev/ttyUSB0", 38400)),
        ("/dev/ttyUSB0:4800", Source("serial", "/dev/ttyUSB0", 4800)),
        (
            "/dev/by-path/usb-0:1:1.0-port0",
            Source("serial", "/dev/by-path/usb-0:1:1.0-port0", 38400),
        ),
        ("tcp://localhost:10110", Source("tcp", "localhost", 10110)),
        ("udp://:10110", Source("udp", "127.0.0.1", 10110)),
        ("udp://0.0.0.0:10110", Source("udp", "0.0.0.0", 10110)),
        ("udp://[::1]:10110", Source("udp", "::1", 10110)),
        ("udp://239.192.0.2:60002", Source("udp", "239.192.0.2", 60002)),
        ("udp://239.192.0.2:60002?interface=eth0.5", Source("udp", "239.192.0.2", 60002, "eth0.5")),
    ],
)
def test_sources_are_named(text, source):
    assert parse_source(text) == source


@pytest.mark.parametrize(
    "text",
    ["", "10110", "tcp://:10110", "tcp://a", "udp://:99999", "http://a:1", "/a:0", "tcp://a..b:1"],
)
def test_other_text_is_refused(text):
    with pytest.raises(InputError, match="must be DEVICE"):
        parse_source(text)


@pytest.mark.parametrize("text", ["udp://:1?interface=lo", "udp://239.192.0.2:1?iface=lo"])
def test_an_interface_is_only_for_a_group(text):
    with pytest.raises(InputError, match=r"GROUP:PORT\[\?interface=NAME\]"):
        parse_source(text)


def test_an_ipv6_group_is_refused():
    with pytest.raises(InputError, match="must be IPv4"):
        parse_source("udp://[ff02::1]:60002")


def plotter_on(address, option=socket.SO_REUSEADDR):
    plotter = socket.socket(type=socket.SOCK_DGRAM)
    plotter.setsockopt(socket.SOL_SOCKET, option, 1)
    plotter.bind((address, 0))
    plotter.settimeout(60)
    return plotter


def send_on_loopback(data, address):
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.bind(("127.0.0.1", 0))
        sender.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton("127.0.0.1"))
        sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, 0)
        sender.sendto(data, address)


@pytest.mark.parametrize("option", [socket.SO_REUSEADDR, socket.SO_REUSEPORT])
@pytest.mark.parametrize(
    ("address", "query"),
    [
        ("127.255.255.255", ""),
        ("239.192.0.2", "?interface=lo"),
        ("239.192.0.2", "?interface=127.0.0.1"),
    ],
)
def test_a_plotter_and_the_source_both_hear_a_datagram(address, query, option):
    line = b"\\s:GP0001,n:7*16\\$HEHDT,0.0,T*2F\r\n"
    with plotter_on(address, option) as plotter:
        port = plotter.getsockname()[1]
        with opened(parse_source(f"udp://{address}:{port}{query}")) as read:
            send_on_loopback(b"UdPbC\0" + line, (address, port))
            assert plotter.recv(100) == b"UdPbC\0" + line
            assert next(filter(None, (read() for _ in range(300)))) == line


def test_a_port_that_another_program_has_is_noticed():
    with plotter_on("127.0.0.1") as plotter:
        source = parse_source(f"udp://:{plotter.getsockname()[1]}")
        assert may_take_unicast(source)
    assert not may_take_unicast(source)


def test_an_absent_interface_is_an_absent_source():
    with plotter_on("239.192.0.2") as plotter:
        source = parse_source(f"udp://239.192.0.2:{plotter.getsockname()[1]}?interface=absent0")
        with pytest.raises(OSError, match="no interface"), opened(source):
            pass


@pytest.mark.parametrize("piece", [1, 7, 100_000])
def test_lines_are_the_same_however_the_stream_is_cut(piece):
    stream = b"one\r\n\0t\xffo\r" + b"x" * 3 * LONGEST_LINE + b"\nthree\n\nunfinished"
    splitter = LineSplitter()
    lines = [
        line for k in range(0, len(stream), piece) for line in splitter.feed(stream[k : k + piece])
    ]
    assert (lines, splitter.too_long) == (["one", "t\ufffdo", "three"], 1)
