"""A browser that is used as a person would use it, and says what it sees."""

import base64
import os
from pathlib import Path

import pytest

from colregs_predictor.evaluation.bench.browser import Browser

PATIENCE_S = 60
DESKTOP, TABLET, PHONE = (1300, 900), (820, 1180), (360, 740)
KEY_CODES = {"Enter": 13, "Escape": 27, "Tab": 9, "ArrowDown": 40, "ArrowRight": 39}


class Reader(Browser):
    def start(self):
        super().start()
        for domain in "Runtime", "Log", "Network":
            self.call(f"{domain}.enable")

    def visit(self, url, screen=DESKTOP, *, dark=False):
        self.resize(*screen, touch=screen != DESKTOP)
        scheme = {"name": "prefers-color-scheme", "value": "dark" if dark else "light"}
        self.call("Emulation.setEmulatedMedia", features=[scheme])
        self.load(url)

    def texts(self, selector):
        return self.run(f"[...document.querySelectorAll({selector!r})].map(e => e.textContent)")

    def until(self, condition, about="body"):
        for _ in range(PATIENCE_S * 20):
            if found := condition():
                return found
            self.run("new Promise(done => setTimeout(done, 50))")
        shown = self.run(f"document.querySelector({about!r})?.innerText")
        return pytest.fail(f"{about} shows {shown!r} at {self.address()}: {self.complaints()}")

    def wait_for(self, selector, text):
        self.until(lambda: text in "".join(self.texts(selector)), selector)

    def address(self):
        return self.run("location.hash")

    def is_shown(self, selector):
        return self.run(f"document.querySelector({selector!r})?.checkVisibility() ?? false")

    def place(self, selector, across=0.5):
        """Where an element is, once it is scrolled to. The chart itself is never scrolled."""
        box = self.run(
            f"{{ const e = document.querySelector({selector!r});"
            " (e.closest('#chart') ?? e).scrollIntoView({block: 'nearest'});"
            " e.getBoundingClientRect().toJSON() }"
        )
        return {"x": box["x"] + across * box["width"], "y": box["y"] + box["height"] / 2}

    def is_on_chart(self, vessel_id):
        at = self.place(f'[data-id="{vessel_id}"]')
        box = self.run("document.getElementById('chart').getBoundingClientRect().toJSON()")
        return box["left"] < at["x"] < box["right"] and box["top"] < at["y"] < box["bottom"]

    def click(self, selector, across=0.5):
        place = self.place(selector, across)
        for kind in "mousePressed", "mouseReleased":
            self.call("Input.dispatchMouseEvent", type=kind, button="left", clickCount=1, **place)

    def tap(self, selector):
        self.call("Input.dispatchTouchEvent", type="touchStart", touchPoints=[self.place(selector)])
        self.call("Input.dispatchTouchEvent", type="touchEnd", touchPoints=[])

    def press(self, *keys):
        for key in keys:
            text = {"Enter": "\r"}.get(key, "" if key in KEY_CODES else key)
            fields = {"key": key, "windowsVirtualKeyCode": KEY_CODES.get(key, 0)}
            self.call("Input.dispatchKeyEvent", type="keyDown", text=text, **fields)
            self.call("Input.dispatchKeyEvent", type="keyUp", **fields)

    def awkward_on(self, screen):
        """What is wider than the screen, or too small for a finger."""
        return self.run(
            f"[document.documentElement.scrollWidth > {screen[0]} && 'the page',"
            " ...[...document.querySelectorAll('button, input, summary, .leaflet-bar a, td a')]"
            ".filter(e => e.checkVisibility() && Math.min(e.offsetWidth, e.offsetHeight) < 44)"
            ".map(e => e.outerHTML)].filter(Boolean)"
        )

    def screenshot(self, name):
        """Return a PNG. It is kept too, for a person to look at, if SCREENSHOTS names a folder."""
        png = base64.b64decode(self.call("Page.captureScreenshot")["data"])
        if folder := os.environ.get("SCREENSHOTS"):
            Path(folder, f"{name}.png").write_bytes(png)
        return png

    def told(self, *methods):
        return [event["params"] for event in self.events if event.get("method") in methods]

    def complaints(self):
        return self.told("Log.entryAdded", "Runtime.exceptionThrown", "Runtime.consoleAPICalled")

    def requests(self):
        urls = (told["request"]["url"] for told in self.told("Network.requestWillBeSent"))
        return [url for url in urls if not url.startswith("data:")]
