"""The published methods by name. Each module has `run(task)` and `warm_up()`."""

from importlib import import_module
from types import ModuleType

from paretime import v1
from paretime.model.features import MRCPSP_MAX

SOUND_FOR = MRCPSP_MAX
METHODS: dict[int, str] = {
    v1.METHOD_GA: "ga",
    v1.METHOD_GA_TWO_PHASE: "two_phase_ga",
    v1.METHOD_GA_CONTINUOUS: "continuous_ga",
    v1.METHOD_TABU: "tabu",
    v1.METHOD_NSGA2: "nsga2",
    v1.METHOD_SD: "steepest_descent",
}


def load(method: int) -> ModuleType:
    """Import a method's module, so that a solve pays only for the method that it uses."""
    return import_module(f"paretime.heuristics.published.{METHODS[method]}")
