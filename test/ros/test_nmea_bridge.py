"""The bridge, on a pseudo-terminal and loopback sockets of the test's own."""

import os
import signal
import socket
import tty
from pathlib import Path

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: run `make test`")

from std_msgs.msg import String

from colregs_predictor.msg import PredictedVesselArray

FIRST = "!AIVDM,1,1,,B,15M67FC000G?ufbE`FepT@3n00Sa,0*5C"
SECOND = "$GPZDA,201530.00,04,07,2002,00,00*60"


@pytest.fixture
def bridge(bench, tmp_path):
    config = tmp_path / "ship.yaml"
    config.write_text("/**:\n  ros__parameters: {nmea_type: string}\n")
    heard = bench.listen(String, "nmea")

    def start(source):
        process = bench.start("nmea_bridge", source, "--config", config)

        def receives(line, send):
            bench.until(lambda: String(data=line) in heard, lambda: send(f"{line}\r\n".encode()))

        return process, receives, heard

    return start


def test_a_serial_port_that_comes_late_and_is_unplugged(bench, bridge, tmp_path):
    device = tmp_path / "ttyAIS"
    process, receives, _ = bridge(f"{device}:4800")
    bench.until(lambda: "Trying every second" in bench.log())
    for line in FIRST, SECOND:
        receiver, port = os.openpty()
        tty.setraw(port)
        device.symlink_to(os.ttyname(port))
        receives(line, lambda data, receiver=receiver: os.write(receiver, data))
        device.unlink()
        os.close(receiver)
        os.close(port)
    process.send_signal(signal.SIGINT)
    assert bench.exit_status(process) == 0
    assert "Traceback" not in bench.log()


def test_a_tcp_server_that_hangs_up_and_sends_an_endless_line(bench, bridge):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(120)
        _, receives, heard = bridge(f"tcp://127.0.0.1:{server.getsockname()[1]}")
        for line in FIRST, SECOND:
            with server.accept()[0] as connection:
                connection.sendall(b"x" * 300_000)
                receives(line, connection.sendall)
    assert {message.data for message in heard} == {FIRST, SECOND}
    assert "Lines of over 2048 bytes dropped" in bench.log()


def test_a_udp_port_feeds_the_predictor_from_loopback(bench, bridge):
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.bind(("127.0.0.1", 0))
        address = sender.getsockname()
    bridge(f"udp://:{address[1]}")
    bench.start("predictor_node", nmea_type="string")
    predictions = bench.listen(PredictedVesselArray, "colregs_predictor/predictions")
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        bench.until(
            lambda: predictions and predictions[-1].vessels,
            lambda: sender.sendto(FIRST.encode(), address),
        )
    assert predictions[-1].vessels[0].id == "366053209"
    assert f"Reading UDP port {address[1]} of 127.0.0.1" in bench.log()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_multicast_group_and_then_a_stream_of_signals(bench, bridge, stop):
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.bind(("127.0.0.1", 0))
        sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton("127.0.0.1"))
        sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, 0)
        group = "239.192.0.2", sender.getsockname()[1]
        process, receives, _ = bridge(f"udp://{group[0]}:{group[1]}?interface=lo")
        line = "\\s:AI0001*40\\" + FIRST
        receives(line, lambda data: sender.sendto(b"UdPbC\0" + data, group))
    for _ in range(2000):
        process.send_signal(stop)
    assert bench.exit_status(process) == 0
    assert "Traceback" not in bench.log()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_during_the_imports(bench, bridge, tmp_path, stop):
    process, _, _ = bridge(tmp_path / "absent")
    bench.until(lambda: "_rclpy" in Path(f"/proc/{process.pid}/maps").read_text())
    process.send_signal(stop)
    assert bench.exit_status(process) == 0
    assert "Traceback" not in bench.log()


def test_a_source_that_is_none_is_refused(bench):
    assert bench.exit_status(bench.start("nmea_bridge", "ttyUSB0")) == 2
    assert "must be DEVICE[:BAUD]" in bench.log()
