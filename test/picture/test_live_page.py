"""The live page in a real browser, from the real server."""

import io
import re
import threading
import time
from contextlib import ExitStack
from dataclasses import replace
from urllib.parse import urlsplit

import numpy as np
import pytest
import shapely
from browsing import DESKTOP, PHONE
from PIL import Image

from colregs_predictor.api import Health, Plan, TrackStatus, Verdict
from colregs_predictor.picture.address import Address
from colregs_predictor.picture.board import Board
from colregs_predictor.picture.geojson import cycle_geojson
from colregs_predictor.picture.server import serving

MARKUP = "<img src=x onerror=alert(1)>"
REASON = f"Giving way to {MARKUP} (Rule 15): 120 m to starboard."
PLAN = Plan([57.992, 57.997, 58.01], [10.0, 10.004, 10.004])
# Each text's colour, and that of the nearest element that has a background.
INKS = """[...document.querySelectorAll('#state, #cause, #own, h2, li, #buttons button, footer p')]
  .filter(e => e.checkVisibility()).map(e => { let back = e;
    while (getComputedStyle(back).backgroundColor.startsWith('rgba')) back = back.parentElement;
    return [getComputedStyle(e).color, getComputedStyle(back).backgroundColor] })"""


class Boat:
    """Puts its cycle and its reason on the board twice a second, unless they are None."""

    def __init__(self, cycle, chart):
        self.cycle, self.reason, self.late_s, self.port = cycle, REASON, 0.0, 0
        self._chart, self.server, self.ended = chart, ExitStack(), threading.Event()
        self.serve()

    def serve(self):
        self.board = Board()
        self.url = self.server.enter_context(
            serving(self.board, Address(port=self.port), self._chart)
        )
        self.port = urlsplit(self.url).port

    def run(self):
        while not self.ended.wait(0.5):
            if reason := self.reason:
                self.board.say(reason, time.monotonic())
            if cycle := self.cycle:
                self.board.follow(cycle)
                self.board.show(cycle_geojson(cycle, PLAN), time.monotonic() - self.late_s)


@pytest.fixture
def boat(meeting, sea, browser):
    boat = Boat(meeting(), sea.chart(shapely.box(-1400, -200, -500, 600)))
    thread = threading.Thread(target=boat.run)
    thread.start()
    yield boat
    boat.ended.set()
    thread.join()
    errors, requests = browser.told("Runtime.exceptionThrown"), browser.requests()
    browser.load("about:blank")
    boat.server.close()
    assert errors == []
    assert [url for url in requests if not url.startswith(boat.url)] == []


def live(browser):
    browser.until(lambda: browser.texts("#state") == ["LIVE"] and browser.is_shown("path.plan"))


def luminance(rgb):
    """As the Web Content Accessibility Guidelines define it."""
    rgb = np.asarray(rgb) / 255
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    return linear @ [0.2126, 0.7152, 0.0722]


def least_contrast(browser):
    levels = [
        sorted(luminance(list(map(int, re.findall(r"\d+", colour)))) for colour in pair)
        for pair in browser.run(INKS)
    ]
    return min((light + 0.05) / (dark + 0.05) for dark, light in levels)


def picture_of(browser, name):
    return np.asarray(Image.open(io.BytesIO(browser.screenshot(name))).convert("RGB"))


@pytest.mark.parametrize("screen", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_it_says_what_own_ship_does_and_names_stay_text(browser, boat, screen):
    browser.visit(boat.url, screen)
    live(browser)
    assert browser.texts("#own") == [REASON]
    (duty,) = browser.texts("#duties li")
    assert duty.startswith(f"Own ship gives way to {MARKUP} (crossing, Rule 15)")
    assert browser.texts("#sources li") == ["ais is good", "odom is good"]
    assert browser.is_on_chart("own")
    assert browser.is_on_chart("230000001")
    land = 0xDF, 0xD2, 0xA4
    browser.until(lambda: (picture_of(browser, f"live_{screen[0]}") == land).all(2).sum() > 1000)
    (browser.click if screen == DESKTOP else browser.tap)('[data-id="230000001"]')
    browser.wait_for("#particulars", f"for {MARKUP}")
    assert browser.texts("#name") == [MARKUP]
    assert MARKUP in browser.texts(".leaflet-tooltip")
    assert browser.is_shown("path.radius")
    assert browser.texts("img") == browser.complaints() == []
    assert screen == DESKTOP or browser.awkward_on(screen) == []


@pytest.mark.parametrize(("dark", "contrast"), [(False, 7), (True, 4.5)], ids=["day", "night"])
def test_every_state_can_be_read_in_sunlight_and_at_night(browser, boat, dark, contrast):
    browser.visit(boat.url, PHONE, dark=dark)
    live(browser)
    assert least_contrast(browser) >= contrast
    faults = (Verdict(source=one.value, health=one, cause="it is") for one in Health)
    boat.cycle = replace(boat.cycle, verdicts=tuple(faults))
    browser.wait_for("#cause", "is silent")
    assert least_contrast(browser) >= contrast
    brightness = luminance(picture_of(browser, f"live_warning_{'night' if dark else 'day'}"))
    assert brightness.mean() < 0.03 if dark else brightness.mean() > 0.5
    assert brightness.max() < 0.5 or not dark
    browser.tap("#night")
    browser.until(lambda: browser.address() == ("#day" if dark else "#night"))
    assert (luminance(picture_of(browser, "live_switched")).mean() > 0.5) == dark


def test_a_sensor_and_a_planner_that_stop_are_said(browser, boat):
    browser.visit(boat.url, PHONE)
    live(browser)
    sound = boat.cycle
    dead = Verdict(source="radar", health=Health.SILENT, cause=MARKUP)
    lost = replace(sound.predictions[0], status=TrackStatus.LOST)
    boat.cycle, boat.reason = replace(sound, predictions=(lost,), verdicts=(dead,)), None
    browser.wait_for("#cause", "radar is silent. The planner has stopped.")
    assert browser.texts("#own") == ["Unknown: the planner has stopped."]
    assert browser.texts("#sources li") == [f"radar is silent: {MARKUP}"]
    assert f"{MARKUP} (lost)" in browser.texts(".leaflet-tooltip")
    assert browser.texts('[data-id="230000002"]') == []
    boat.cycle, boat.reason = sound, REASON
    browser.until(lambda: browser.texts("#state, #cause, #own") == ["LIVE", "", REASON])


def test_a_far_vessel_that_she_meets_is_in_view_until_the_reader_zooms(browser, boat, meeting):
    boat.cycle = meeting(range_m=2400)
    browser.visit(boat.url, PHONE)
    live(browser)
    assert browser.is_on_chart("230000001")
    browser.tap(".leaflet-control-zoom-in")
    boat.cycle = replace(boat.cycle, time=boat.cycle.time + 1)
    browser.wait_for("#when", "22:13:21")
    browser.until(lambda: not browser.is_on_chart("230000001"))
    assert browser.is_on_chart("own")


def assert_not_live(browser, cause):
    browser.wait_for("#cause", cause)
    assert browser.texts("#state, #duties, #sources") == ["NOT LIVE", "Unknown.", "Unknown."]
    assert not browser.is_shown("path.plan")


def test_an_old_picture_is_never_live_and_the_page_recovers(browser, boat):
    cycle, boat.cycle = boat.cycle, None
    browser.visit(boat.url, PHONE)
    assert_not_live(browser, "Waiting for the predictor")
    boat.cycle = cycle
    live(browser)

    boat.cycle = None
    assert_not_live(browser, "The predictor has stopped")
    assert browser.is_shown("#old")
    browser.screenshot("live_stopped")
    browser.visit(boat.url, PHONE)  # A page that opens now gets the same old picture.
    assert_not_live(browser, "The predictor has stopped")
    boat.cycle, boat.late_s = cycle, 20.0
    assert_not_live(browser, "The predictions come late")
    boat.late_s = 0.0
    live(browser)

    boat.server.close()
    assert_not_live(browser, "The connection is lost")
    assert browser.texts("#own") == ["Unknown."]
    boat.serve()
    live(browser)


def test_a_connection_that_only_goes_quiet_is_lost_too(browser, boat):
    browser.visit(boat.url, PHONE)
    live(browser)
    browser.call("Fetch.enable")  # Each request now hangs.
    try:
        assert_not_live(browser, "The connection is lost")
    finally:
        browser.call("Fetch.disable")
    live(browser)


def test_a_phone_that_wakes_does_not_show_its_last_picture_as_live(browser, boat):
    browser.visit(boat.url, PHONE)
    live(browser)
    # In sleep the wall clock goes on, and the page's own does not.
    woken = """{ const now = Date.now; Date.now = () => now() + 600000;
      document.dispatchEvent(new Event('visibilitychange')); byId('state').textContent }"""
    assert browser.run(woken) == "NOT LIVE"
    live(browser)


def test_without_a_planner_or_own_ship_it_says_what_it_knows(browser, boat):
    boat.reason = None
    browser.visit(boat.url)
    browser.wait_for("#own", f"Predicted: she gives way to {MARKUP}")
    boat.cycle = replace(
        boat.cycle, own=None, predictions=(*boat.cycle.predictions, boat.cycle.own)
    )
    browser.wait_for("#own", "There is no own ship")
    assert browser.texts("#duties li") == [f"own is to keep clear of {MARKUP} (Rule 15)."]
