"""Just enough of the DevTools protocol to open a report in Chromium, over pipes."""

import json
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

CHROMIUM = shutil.which("chromium")
_FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --remote-debugging-pipe"
)
_UNTIL_DRAWN = """new Promise((done, fail) => {
    setInterval(() => document.body?.dataset.drawn && done(Number(document.body.dataset.drawn)), 20);
    setTimeout(() => fail(new Error("the page was never drawn")), 90000);
})"""


class Browser:
    """One tab. `events` holds what happened since the last page was opened."""

    def __init__(self, process: "subprocess.Popen[bytes]") -> None:
        self._process, self._unread, self._calls = process, b"", 0
        self._session: dict[str, str] = {}
        self.events: list[dict[str, Any]] = []
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in "Page", "Runtime", "Log", "Network":
            self.call(f"{domain}.enable")

    def open(self, page: Path, width: int = 1366, height: int = 768) -> float:
        """Show a report, and return the seconds until its last picture was drawn."""
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=height, deviceScaleFactor=1, mobile=False)
        self.events.clear()
        self.call("Page.navigate", url=page.resolve().as_uri())
        while not any(event.get("method") == "Page.loadEventFired" for event in self.events):
            self.events.append(self._receive())
        return float(self.evaluate(_UNTIL_DRAWN)) / 1000

    def evaluate(self, script: str) -> Any:
        """The value of some JavaScript."""
        answer = self.call("Runtime.evaluate", expression=script, awaitPromise=True, returnByValue=True)
        if "exceptionDetails" in answer:
            raise RuntimeError(answer["exceptionDetails"], self.errors())
        return answer["result"].get("value")

    def errors(self) -> list[Any]:
        """The page's uncaught exceptions and logged complaints."""
        kinds = "Runtime.exceptionThrown", "Log.entryAdded"
        return [event["params"] for event in self.events if event.get("method") in kinds]

    def call(self, method: str, **params: Any) -> Any:
        """The result of one command."""
        assert self._process.stdin
        self._calls += 1
        message = {"id": self._calls, "method": method, "params": params, **self._session}
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        self._process.stdin.flush()
        while (answer := self._receive()).get("id") != self._calls:
            self.events.append(answer)
        if "error" in answer:
            raise RuntimeError(answer["error"])
        return answer["result"]

    def _receive(self) -> dict[str, Any]:
        assert self._process.stdout
        while b"\0" not in self._unread:
            if not (more := os.read(self._process.stdout.fileno(), 1 << 20)):
                raise RuntimeError("Chromium has gone")
            self._unread += more
        message, _, self._unread = self._unread.partition(b"\0")
        return dict(json.loads(message))


@contextmanager
def chromium() -> Iterator[Browser]:
    """A headless browser with a profile of its own. It speaks on file descriptors 3 and 4."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        flags = [*_FLAGS.split(), f"--user-data-dir={profile}", *(["--no-sandbox"] if os.geteuid() == 0 else [])]
        command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", str(CHROMIUM), *flags]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
            try:
                yield Browser(process)
            finally:
                process.terminate()
