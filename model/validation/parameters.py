"""Which settings each published method has, their defaults, and their valid ranges."""

from paretime import v1
from paretime.model.validation.findings import shown
from paretime.v1 import Fault, Parameters

_RANGES = {
    "population": (4, 10_000),
    "generations": (1, 1_000_000_000),
    "crossover_rate": (0, 1),
    "mutation_rate": (0, 1),
    "deadlines": (1, 100_000),
    "min_variance": (0, 1),
    "iterations": (1, 1_000_000_000),
    "tenure": (0, 100_000),
    "threshold_low": (0, 1),
    "threshold_high": (0, 1),
    "random_start": (False, True),
}


def _genetic(population: int, generations: int, crossover: float, mutation: float) -> Parameters:
    return Parameters(
        population=population,
        generations=generations,
        crossover_rate=crossover,
        mutation_rate=mutation,
        random_start=False,
    )


def _with(base: Parameters, more: Parameters) -> Parameters:
    merged = Parameters()
    merged.MergeFrom(base)
    merged.MergeFrom(more)
    return merged


_DEFAULTS: dict[int, Parameters] = {
    v1.METHOD_GA: _with(_genetic(50, 1000, 0.8, 0.05), Parameters(deadlines=20)),
    v1.METHOD_GA_TWO_PHASE: _genetic(100, 50, 0.75, 0.1),
    v1.METHOD_GA_CONTINUOUS: _with(
        _genetic(50, 300, 0.8, 0.2), Parameters(deadlines=20, min_variance=0)
    ),
    # The tenure's true default depends on the project, so tabu reads it from the request.
    v1.METHOD_TABU: Parameters(iterations=200, tenure=0, random_start=False),
    v1.METHOD_NSGA2: _with(
        _genetic(100, 100, 0.8, 0.2), Parameters(threshold_low=0.3, threshold_high=0.9)
    ),
    v1.METHOD_SD: Parameters(deadlines=100),
}


def method_name(method: int) -> str:
    """Return a method's name as the command line spells it."""
    name: str = v1.Method.DESCRIPTOR.values_by_number[method or v1.METHOD_AUTO].name
    return name.removeprefix("METHOD_").lower().replace("_", "-")


def settings(method: int, given: Parameters) -> Parameters:
    """Return the given settings, completed with the method's defaults."""
    return _with(_DEFAULTS.get(method, Parameters()), given)


def parameter_faults(method: int, parameters: Parameters) -> list[Fault]:
    """Return every setting that the method does not have, or that is out of its range."""
    if method not in v1.Method.values():
        return []
    own, faults = setting_names(method), []
    for field, value in parameters.ListFields():
        low, high = _RANGES[field.name]
        if field.name not in own:
            faults.append(Fault(f"parameters.{field.name}", _not_its_own(method, field.name)))
        elif not low <= value <= high:
            text = str(value) if isinstance(value, int) else shown(value)
            message = f"must be from {_range(field.name)}, but is {text}."
            faults.append(Fault(f"parameters.{field.name}", message))
    used = settings(method, parameters)
    if not faults and used.threshold_low > used.threshold_high:
        low_text, high_text = shown(used.threshold_low), shown(used.threshold_high)
        if parameters.HasField("threshold_high"):
            message = f"must be from threshold_low ({low_text}) to 1, but is {high_text}."
            return [Fault("parameters.threshold_high", message)]
        message = f"must be from 0 to threshold_high ({high_text}), but is {low_text}."
        return [Fault("parameters.threshold_low", message)]
    return faults


def setting_names(method: int) -> list[str]:
    """Return the settings that a method has."""
    return [field.name for field, _ in _DEFAULTS.get(method, Parameters()).ListFields()]


def _range(name: str) -> str:
    low, high = _RANGES[name]
    return "true or false" if high is True else f"{low:,} to {high:,}"


def _not_its_own(method: int, name: str) -> str:
    own = ", ".join(f"{other} ({_range(other)})" for other in setting_names(method))
    owners = ", ".join(method_name(other) for other in _DEFAULTS if name in setting_names(other))
    return (
        f"is not a setting of {method_name(method)}, which takes {own or 'none'}. "
        f"It belongs to {owners}."
    )
