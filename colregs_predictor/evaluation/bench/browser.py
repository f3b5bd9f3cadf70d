"""One tab of a headless Chromium, driven by the DevTools protocol over a pipe."""

import itertools
import json
import os
import select
import shutil
import subprocess
from contextlib import suppress
from pathlib import Path
from typing import Any

_PROGRAMS = "chromium", "chromium-browser", "google-chrome"
_FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    " --disable-component-update --disable-sync --disable-dev-shm-usage --remote-debugging-pipe"
)
_PATIENCE_S = 60  # A browser that says nothing for this long has hung.
_EXIT_S = 10  # It is given this long to end by itself.


def find_chromium() -> str | None:
    """Return the path of Chromium or Chrome, if either is installed."""
    return next(filter(None, map(shutil.which, _PROGRAMS)), None)


class Browser:
    """Call `start` first and `close` last. `events` is all that it has told since a page opened."""

    def __init__(self, program: str, profile: Path) -> None:
        flags = [*_FLAGS.split(), f"--user-data-dir={profile}"]
        if os.geteuid() == 0:
            flags.append("--no-sandbox")
        # It reads file 3 and writes file 4.
        command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", program]
        self._process: Any = subprocess.Popen(
            [*command, *flags], stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0
        )
        self._ids, self._unread = itertools.count(1), b""
        self._tab: dict[str, str] = {}
        self.events: list[dict[str, Any]] = []

    def start(self) -> None:
        """Open the tab."""
        target = self.call("Target.createTarget", url="about:blank")
        self._tab = self.call("Target.attachToTarget", flatten=True, **target)
        self.call("Page.enable")
        self.resize(1300, 900)

    def close(self) -> None:
        """End the browser."""
        self._process.stdin.close()  # on which it exits
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_EXIT_S)
        self._process.kill()
        self._process.stdout.close()

    def resize(self, width: int, height: int, *, touch: bool = False) -> None:
        """Set the screen's size in CSS pixels. With `touch` it is a phone's or a tablet's."""
        size = {"width": width, "height": height, "deviceScaleFactor": 1}
        self.call("Emulation.setDeviceMetricsOverride", mobile=touch, **size)
        self.call("Emulation.setTouchEmulationEnabled", enabled=touch)

    def load(self, url: str) -> None:
        """Open a page afresh, and wait until it has loaded."""
        for address in "about:blank", url:
            self.events = []
            self.call("Page.navigate", url=address)
            while not any(one.get("method") == "Page.loadEventFired" for one in self.events):
                self.events.append(self._read())

    def run(self, script: str) -> Any:
        """Return the value of some JavaScript, or of the promise that it gives."""
        answer = self.call(
            "Runtime.evaluate", expression=script, returnByValue=True, awaitPromise=True
        )
        if "exceptionDetails" in answer:
            raise RuntimeError(f"a script failed: {answer}")
        return answer["result"].get("value")

    def call(self, method: str, **params: Any) -> Any:
        """Return the result of a method of the protocol."""
        message = {"id": next(self._ids), "method": method, "params": params, **self._tab}
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        while (answer := self._read()).get("id") != message["id"]:
            self.events.append(answer)
        if "error" in answer:
            raise RuntimeError(f"{method} failed: {answer['error']}")
        return answer["result"]

    def _read(self) -> Any:
        while b"\0" not in self._unread:
            ready = select.select([self._process.stdout], [], [], _PATIENCE_S)[0]
            if not (chunk := ready and self._process.stdout.read(1 << 16)):
                raise RuntimeError("the browser hangs or has ended")
            self._unread += chunk
        message, _, self._unread = self._unread.partition(b"\0")
        return json.loads(message)
