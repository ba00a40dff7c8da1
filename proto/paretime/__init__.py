"""Checked project schedules and time-cost curves."""

__version__: str


def __getattr__(name: str) -> str:
    # Reading the installed version takes longer than a quick command does, so it waits until asked.
    if name != "__version__":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from importlib.metadata import version

    return version(__name__)
