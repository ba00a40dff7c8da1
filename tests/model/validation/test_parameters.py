import math

import pytest

from paretime import engine, v1
from paretime.heuristics.published import registry
from paretime.model.validation.parameters import parameter_faults, setting_names, settings
from tests.data import case


@pytest.mark.parametrize(
    ("method", "name", "value", "message"),
    [
        ("ga", "population", 3, "must be from 4 to 10,000, but is 3."),
        ("ga-two-phase", "generations", -1, "must be from 1 to 1,000,000,000, but is -1."),
        ("ga-continuous", "mutation_rate", 1.5, "must be from 0 to 1, but is 1.5."),
        ("nsga2", "crossover_rate", math.nan, "must be from 0 to 1, but is nan."),
        ("nsga2", "threshold_low", 0.95, "must be from 0 to threshold_high (0.9), but is 0.95."),
        ("nsga2", "threshold_high", 0.2, "must be from threshold_low (0.3) to 1, but is 0.2."),
        ("sd", "deadlines", 0, "must be from 1 to 100,000, but is 0."),
        ("sd", "tenure", 4, "which takes deadlines (1 to 100,000). It belongs to tabu."),
        ("auto", "tenure", 4, "is not a setting of auto, which takes none."),
        ("cp-sat", "random_start", False, "is not a setting of cp-sat, which takes none."),
        ("ga", "populaton", 40, 'Did you mean "population"?'),
    ],
)
def test_bad_setting_is_refused_by_name_with_what_is_valid(method, name, value, message):
    with pytest.raises(v1.InvalidInputError) as refusal:
        engine.solve(case("bridge"), method=method, parameters={name: value})
    (fault,) = refusal.value.faults
    assert fault.where == f"parameters.{name}"
    assert message in fault.message


def test_every_field_belongs_to_a_method_and_every_default_is_valid():
    names = {name for method in registry.METHODS for name in setting_names(method)}
    assert names == set(v1.Parameters.DESCRIPTOR.fields_by_name)
    for method in registry.METHODS:
        assert parameter_faults(method, settings(method, v1.Parameters())) == []


def test_given_zero_replaces_a_default():
    used = settings(v1.METHOD_NSGA2, v1.Parameters(mutation_rate=0))
    assert (used.mutation_rate, used.crossover_rate) == (0, 0.8)
