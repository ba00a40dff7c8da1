"""What the page asks of Python besides the service's own calls. None of this is public."""

from collections.abc import Callable

CALLS: dict[str, Callable[[bytes], bytes]] = {}
