"""One HTML page that explains a result, and works offline."""

from fairsky.report.page import write_report

__all__ = ["write_report"]
