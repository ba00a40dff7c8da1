"""The files that make up the page. They hold nobody's data, so they need no token."""

from collections.abc import Callable
from functools import cache, partial
from importlib.resources import files
from pathlib import PurePosixPath
from typing import NamedTuple

_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".csv": "text/csv"}
# Plotly writes style sheets of its own, and saves pictures through blobs.
_POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src data: blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


class Asset(NamedTuple):
    """The answer to a GET."""

    body: bytes
    headers: dict[str, str]


def asset(path: str) -> Asset | None:
    """Return the file at a URL's path, if there is one."""
    return _loaded(path) if path in _sources() else None


@cache
def _loaded(path: str) -> Asset:
    headers = {
        "Content-Type": f"{_TYPES[PurePosixPath(path).suffix or '.html']}; charset=utf-8",
        "Content-Security-Policy": _POLICY,
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "no-referrer",
        "Cache-Control": "no-cache",
    }
    return Asset(_sources()[path]().encode(), headers)


@cache
def _sources() -> dict[str, Callable[[], str]]:
    # The charts' modules are slow to load, and a server may never be asked for its page.
    from paretime.reports.page.document import plotly, script, style

    sources: dict[str, Callable[[], str]] = {
        "/plotly.min.js": plotly,
        "/report.js": script,
        "/report.css": style,
    }
    for folder, prefix in (("browser", "/"), ("examples", "/examples/")):
        for file in files(f"paretime.server.page.{folder}").iterdir():
            if PurePosixPath(file.name).suffix in _TYPES:
                path = "/" if file.name == "index.html" else prefix + file.name
                sources[path] = partial(file.read_text, encoding="utf-8")
    return sources
