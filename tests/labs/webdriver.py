"""Just enough of the W3C WebDriver protocol to use a page in headless Chromium."""

import base64
import json
import os
import re
import shutil
import subprocess
import time
import urllib.error
import urllib.request
from pathlib import Path
from typing import Any

ELEMENT = "element-6066-11e4-a52e-4f735466cecf"
TAB, ENTER, SHIFT, CONTROL, RELEASE = "\ue004", "\ue007", "\ue008", "\ue009", "\ue000"
SPACE, END, LEFT, UP, RIGHT = "\ue00d", "\ue010", "\ue012", "\ue013", "\ue014"
PATIENCE_SECONDS = 30
QUIET_FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--mute-audio",
]


def installed(name: str) -> str:
    path = shutil.which(name)
    if not path:
        raise RuntimeError(
            f"{name} is not on PATH; on Debian, install chromium and chromium-driver"
        )
    return path


def start(command: list[str], announcement: str) -> tuple["subprocess.Popen[str]", str]:
    """Starts a server, and returns it with the part of its announcement that is in brackets."""
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    for line in process.stdout or []:
        if found := re.search(announcement, line):
            return process, found[1]
    raise RuntimeError(f"{command[0]} stopped before it was ready")


def stop(process: "subprocess.Popen[str]") -> None:
    process.terminate()
    process.communicate(timeout=PATIENCE_SECONDS)


class Browser:
    def __init__(self, downloads: Path) -> None:
        as_root = hasattr(os, "geteuid") and os.geteuid() == 0
        options = {
            "binary": installed("chromium"),
            "args": QUIET_FLAGS + ["--no-sandbox"] * as_root,
            "prefs": {
                "download.default_directory": str(downloads),
                "profile.default_content_setting_values.automatic_downloads": 1,
            },
        }
        wanted = {"goog:chromeOptions": options, "goog:loggingPrefs": {"browser": "ALL"}}
        self.opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        self.driver, port = start(
            [installed("chromedriver"), "--port=0"], r"successfully on port (\d+)"
        )
        self.address = f"http://127.0.0.1:{port}/session"
        try:
            self.address += (
                "/" + self.call("", {"capabilities": {"alwaysMatch": wanted}})["sessionId"]
            )
        except RuntimeError:
            stop(self.driver)
            raise

    def call(self, path: str, body: dict[str, Any] | None = None, method: str | None = None) -> Any:
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(self.address + path, data, method=method)
        try:
            with self.opener.open(request, timeout=2 * PATIENCE_SECONDS) as answer:
                return json.load(answer)["value"]
        except urllib.error.HTTPError as error:
            raise RuntimeError(json.load(error)["value"]["message"]) from None

    def close(self) -> None:
        try:
            self.call("", method="DELETE")
        finally:
            stop(self.driver)

    def devtools(self, command: str, **parameters: Any) -> Any:
        return self.call("/goog/cdp/execute", {"cmd": command, "params": parameters})

    def resize(self, width: int, height: int) -> None:
        self.devtools(
            "Emulation.setDeviceMetricsOverride",
            width=width,
            height=height,
            deviceScaleFactor=1,
            mobile=False,
        )

    def visit(self, url: str) -> None:
        self.call("/url", {"url": "about:blank"})
        self.call("/url", {"url": url})

    def evaluate(self, expression: str, *arguments: Any) -> Any:
        return self.call("/execute/sync", {"script": f"return {expression}", "args": arguments})

    def until(self, expression: str, *arguments: Any) -> Any:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (value := self.evaluate(expression, *arguments)):
            if time.monotonic() > deadline:
                raise AssertionError(f"never true: {expression} {arguments}")
            time.sleep(0.03)
        return value

    def element(self, selector: str) -> str:
        found = self.call("/element", {"using": "css selector", "value": selector})
        return f"/element/{found[ELEMENT]}"

    def read(self, selector: str, name: str = "textContent") -> Any:
        return self.evaluate("document.querySelector(arguments[0])[arguments[1]]", selector, name)

    def click(self, selector: str) -> None:
        self.call(self.element(selector) + "/click", {})

    def type(self, selector: str, keys: str) -> None:
        self.call(self.element(selector) + "/value", {"text": keys})

    def replace(self, selector: str, text: str) -> None:
        self.type(selector, f"{CONTROL}a{RELEASE}{text}")

    def drag(self, *path: tuple[float, float]) -> None:
        """Presses at the first point and lets go at the last. One point is a click."""
        moves = [
            {"type": "pointerMove", "x": round(x), "y": round(y), "duration": 0} for x, y in path
        ]
        actions = [
            moves[0],
            {"type": "pointerDown", "button": 0},
            *moves[1:],
            {"type": "pointerUp", "button": 0},
        ]
        self.call("/actions", {"actions": [{"type": "pointer", "id": "mouse", "actions": actions}]})

    def complaints(self) -> list[str]:
        """The console's errors and warnings since the last call."""
        entries = self.call("/se/log", {"type": "browser"})
        return [entry["message"] for entry in entries if entry["level"] in ("SEVERE", "WARNING")]

    def screenshot(self, path: Path) -> None:
        path.write_bytes(base64.b64decode(self.call("/screenshot")))
