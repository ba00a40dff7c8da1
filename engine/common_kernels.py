"""The kernels that every request needs, whatever its method."""

from paretime.model.critical_path import time_windows
from paretime.model.samples import sample_task
from paretime.model.slack import total_floats
from paretime.model.solution import priced


def warm_up() -> None:
    """Compile or load them."""
    instance = sample_task().instance
    windows = time_windows(instance)
    assert windows is not None
    way, none = instance.ways.first[:-1], instance.extras.most
    total_floats(
        instance,
        priced(instance, way, windows.earliest_start, instance.ways.duration[way], none, ""),
    )
