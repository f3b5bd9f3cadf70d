import gzip
import http.client
import json
import logging
import os
import socket
import threading
import time
from contextlib import closing
from urllib.parse import urlsplit

import pytest

from colregs_predictor.api import InputError
from colregs_predictor.cli import showing
from colregs_predictor.cli.main import main
from colregs_predictor.picture.address import Address, parse_address
from colregs_predictor.picture.board import Board
from colregs_predictor.picture.server import serving


def ask(url, path, method="GET", **headers):
    with closing(http.client.HTTPConnection(urlsplit(url).netloc, timeout=60)) as connection:
        connection.request(method, path, headers=headers)
        answer = connection.getresponse()
        return answer.status, answer.read()


@pytest.fixture
def served():
    board = Board()
    with serving(board, Address(port=0)) as url:
        yield board, url


@pytest.mark.parametrize(
    ("text", "address"),
    [
        ("True", "127.0.0.1:8642"),
        ("9000", "127.0.0.1:9000"),
        (":9000", "127.0.0.1:9000"),
        ("localhost:0", "127.0.0.1:0"),
        ("0.0.0.0", "0.0.0.0:8642"),
        ("192.168.1.5:80", "192.168.1.5:80"),
        ("[::1]:9000", "[::1]:9000"),
    ],
)
def test_an_address_is_loopback_unless_it_says_otherwise(text, address):
    assert str(parse_address(text)) == address


@pytest.mark.parametrize("text", ["", "yes", "65536", "-1", "boat:80", "127.0.0.1:", "http://a/"])
def test_a_bad_address_is_refused(text):
    with pytest.raises(InputError, match="the page's address must be PORT or ADDRESS:PORT"):
        parse_address(text)


def test_a_port_in_use_is_named(served):
    taken = Address(port=urlsplit(served[1]).port)
    with pytest.raises(InputError, match=f"listen on {taken}: .*in use"), serving(Board(), taken):
        pass


@pytest.mark.parametrize("method", ["POST", "PUT", "PATCH", "DELETE"])
@pytest.mark.parametrize("path", ["/", "/status", "/picture.geojson", "/land"])
def test_it_takes_no_commands(served, method, path):
    assert ask(served[1], path, method)[0] == 405


def test_only_its_own_paths_and_names_are_served(served):
    _, url = served
    assert ask(url, "/", Host="localhost")[0] == 200
    assert ask(url, "/", Host="elsewhere.example")[0] == 403
    assert {ask(url, path)[0] for path in ("/live.js", "/../server.py", "/land")} == {404}


def test_a_client_that_never_reads_holds_up_no_one(served):
    board, url = served
    board.show(os.urandom(2_000_000).hex(), time.monotonic())
    with socket.create_connection(("127.0.0.1", urlsplit(url).port)) as dead:
        dead.sendall(50 * b"GET /picture.geojson HTTP/1.1\r\nHost: localhost\r\n\r\n")
        for number in range(2, 6):
            board.show(json.dumps(number), time.monotonic())
            assert json.loads(gzip.decompress(ask(url, "/picture.geojson")[1])) == number


@pytest.mark.parametrize(("every_s", "stale_s"), [(0.1, 3), (1, 3), (4, 10), (10, 12), (100, 12)])
def test_a_picture_is_old_within_seconds_whatever_the_rate(every_s, stale_s):
    board = Board()
    for made_at in 0, every_s, 2 * every_s, 2 * every_s + 500:  # The last comes after an outage.
        board.show("{}", made_at)
    assert board.picture.stale_after_s == stale_s


def test_replay_serves_each_cycle_in_its_turn(write, capsys, caplog, monkeypatch):
    table = str(write("t,mmsi,lat,lon,sog_kn,cog_deg\n60,1,60,20,10,0\n180,1,60.0056,20,10,0\n"))
    shown, waits_s, sleep, threads = [], [], time.sleep, threading.active_count()

    def look(seconds):
        url = next(one.args[0] for one in caplog.records if "live page" in one.msg)
        status, body = ask(url, "/picture.geojson")
        shown.append(json.loads(gzip.decompress(body))["time"] if status == 200 else None)
        waits_s.append(seconds)
        sleep(0)

    monkeypatch.setattr(showing.time, "sleep", look)
    with caplog.at_level(logging.INFO):
        assert main(["replay", table, "--page=0", "--rate=0.01"]) == 0
    assert shown == [None, 60, 120, 180]
    assert waits_s == pytest.approx([0, 6000, 6000, 6000], rel=0.1)
    assert capsys.readouterr().out == ""
    assert threading.active_count() <= threads + 1  # The progress bar may have started one.
    assert main(["replay", table, "--rate=2"]) == 2
