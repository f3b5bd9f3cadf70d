import pytest

from colregs_predictor.core.errors import InputError
from colregs_predictor.runtime.nmea_sources import LONGEST_LINE, LineSplitter, Source, parse_source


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


@pytest.mark.parametrize("piece", [1, 7, 100_000])
def test_lines_are_the_same_however_the_stream_is_cut(piece):
    stream = b"one\r\n\0t\xffo\r" + b"x" * 3 * LONGEST_LINE + b"\nthree\n\nunfinished"
    splitter = LineSplitter()
    lines = [
        line for k in range(0, len(stream), piece) for line in splitter.feed(stream[k : k + piece])
    ]
    assert (lines, splitter.too_long) == (["one", "t\ufffdo", "three"], 1)
