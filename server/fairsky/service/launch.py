"""A server in a child process on loopback, for the demo, examples and tests."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fairsky.domain.errors import FairskyError

TOKEN_FILE = "authority.token"
READY = "Listening on "
_STOP_SECONDS = 30


class LocalServer:
    """`fairsky serve` with some flags, on a port that was free. Its log is `server.log` in its state folder."""

    def __init__(self, state: Path, *flags: object) -> None:
        self.state, self.address, self._flags = state, "127.0.0.1:0", list(map(str, flags))
        self.log = state / "server.log"
        state.mkdir(mode=0o700, parents=True, exist_ok=True)
        self._start()

    @property
    def token(self) -> str:
        """The authority's token."""
        return (self.state / TOKEN_FILE).read_text(encoding="utf-8").strip()

    def stop(self) -> int:
        """Stop it cleanly, and return its exit status."""
        self.process.terminate()
        try:
            return self.process.wait(_STOP_SECONDS)
        finally:
            self.kill()

    def kill(self) -> None:
        """End it with no warning."""
        self.process.kill()
        self.process.wait()

    def restart(self, *flags: str) -> None:
        """Stop it if it runs, and start it again on the same port, with further flags for this once."""
        self.stop()
        self._start(*flags)

    def _start(self, *flags: str) -> None:
        command = [sys.executable, "-m", "fairsky", "serve", "--listen", self.address, "--state", str(self.state)]
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                [*command, *self._flags, *flags],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
            )
        assert self.process.stdout
        with self.process.stdout as output:
            try:
                line = output.readline()
            except BaseException:
                self.kill()
                raise
        if not line.startswith(READY):
            self.stop()
            raise FairskyError(f"the server did not start:\n{self.log.read_text(encoding='utf-8')[-2000:]}")
        self.address = line.removeprefix(READY).strip()


@contextmanager
def launch(state: str | Path, *flags: object) -> Iterator[LocalServer]:
    """Run a server for the length of the block."""
    server = LocalServer(Path(state), *flags)
    try:
        yield server
    finally:
        server.stop()
