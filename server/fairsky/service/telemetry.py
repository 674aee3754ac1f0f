"""Logs and metrics. They say who called what, and never what a request held."""

import json
import logging
from datetime import UTC, datetime

from fairsky.domain.errors import FairskyError

_LOG = logging.getLogger("fairsky.service")


class _JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        line = {"time": time, "level": record.levelname.lower(), "message": record.getMessage()}
        line |= getattr(record, "fields", {})
        if record.exc_info:
            line["traceback"] = self.formatException(record.exc_info)
        return json.dumps(line)


def log_to_stderr(level: str) -> None:
    """Send our log, and the warnings of libraries, to standard error as one JSON object a line."""
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonLines())
    logging.basicConfig(handlers=[handler], force=True)
    logging.raiseExceptions = False  # a log that cannot be written must not fail a call
    _LOG.setLevel(level.upper())


def log(message: str, **fields: object) -> None:
    """Add a line to the log."""
    if _LOG.isEnabledFor(logging.INFO):  # `info` would search the stack for its caller
        _LOG.handle(_LOG.makeRecord(_LOG.name, logging.INFO, "", 0, message, (), None, extra={"fields": fields}))


class Telemetry:
    """Logs calls and solves and, given a host and port, serves Prometheus metrics of them there."""

    def __init__(self, address: tuple[str, int] | None = None) -> None:
        self._http = None
        if address:
            import prometheus_client as prometheus

            registry = prometheus.CollectorRegistry()
            prometheus.ProcessCollector(registry=registry)
            self._calls = prometheus.Counter("fairsky_calls", "Calls", ["call", "code"], registry=registry)
            self._seconds = prometheus.Histogram("fairsky_call_seconds", "Time per call", ["call"], registry=registry)
            self._solves = prometheus.Counter("fairsky_solves", "Ended solves", ["call", "state"], registry=registry)
            self._running = prometheus.Gauge("fairsky_solves_running", "Solves on this server", registry=registry)
            try:
                self._http, _ = prometheus.start_http_server(address[1], address[0], registry)
            except OSError as error:
                raise FairskyError(f"cannot serve metrics on {address[0]}:{address[1]}: {error.strerror}") from None
            log("serving metrics", host=address[0], port=self._http.server_port)

    def call(self, action: str, caller: str, code: str, seconds: float, peer: str) -> None:
        """Record a call that has ended."""
        log("call", call=action, caller=caller, code=code, seconds=round(seconds, 4), peer=peer)
        if self._http:
            self._calls.labels(action, code).inc()
            self._seconds.labels(action).observe(seconds)

    def solve(self, operation: str, action: str, state: str) -> None:
        """Record a run of a solve that has ended."""
        log("solve", operation=operation, call=action, state=state)
        if self._http:
            self._solves.labels(action, state).inc()

    def running(self, solves: int) -> None:
        """Record how many solves run."""
        if self._http:
            self._running.set(solves)

    def close(self) -> None:
        """Stop serving metrics."""
        if self._http:
            self._http.shutdown()
            self._http.server_close()
