"""`paretime warm-up`."""


def warm_up() -> None:
    """Compile for this machine now, so that no later run has to."""
    from paretime import engine
    from paretime.cli.output.terminal import note
    from paretime.model.jit.store import cache_root

    engine.warm_up()
    if folder := cache_root():
        note(f"The compiled code is ready, in {folder}.")
