"""The files that make up the page. They hold nobody's data."""

from importlib.resources import files


def assets() -> dict[str, bytes]:
    """Return each file's content by the path of its URL."""
    return {
        prefix + file.name: file.read_bytes()
        for folder, prefix in (("browser", "/"), ("examples", "/examples/"))
        for file in files(f"paretime.server.page.{folder}").iterdir()
        if file.name.endswith((".html", ".js", ".css", ".csv"))
    }
