import numba
import numpy as np
import pytest

from paretime import v1
from paretime.engine.results.verifier import Verifier
from paretime.heuristics.encoding.activity_list import put_predecessors_first
from paretime.heuristics.encoding.options import extra_steps, list_options
from paretime.heuristics.sgs import profile
from paretime.heuristics.sgs.serial import build_decoder, decode
from paretime.model.compiler.build import compile_project
from paretime.model.search.archive import ParetoArchive
from paretime.model.solution import Solution
from tests.building import activity, link, project
from tests.random_projects import random_project


@numba.njit(_nrt=False)
def decode_any_list(decoder, order, chosen):
    put_predecessors_first(decoder.network, order, decoder.space)
    return decode(decoder, order, chosen, None, 0.0, 25)[0]


@pytest.mark.parametrize("longest", [4, 150])
def test_both_profiles_give_one_schedule_and_the_checker_accepts_it(longest, monkeypatch):
    valid = 0
    for seed in range(60):
        plan = random_project(seed, 9, longest=longest)
        instance = compile_project(plan)
        if not instance.is_placeable:
            continue
        options, rng = list_options(instance), np.random.default_rng(seed)
        packed = build_decoder(instance, options)
        with monkeypatch.context() as patch:
            patch.setattr(profile, "_MOST_PACKED_LEVELS", -1)
            stepped = build_decoder(instance, options)
        assert packed.profile.stride
        assert not stepped.profile.stride
        verifier = Verifier(v1.SolveRequest(project=plan), instance, ParetoArchive())
        for _ in range(15):
            order, chosen = rng.permutation(9), rng.integers(options.first[:-1], options.first[1:])
            outcome = decode_any_list(packed, order.copy(), chosen)
            assert decode_any_list(stepped, order.copy(), chosen) == outcome
            assert (packed.ends == stepped.ends).all()
            if not (outcome.lateness or outcome.excess):
                choices = options.variant[chosen], packed.ends[:9].copy(), options.duration[chosen]
                found = Solution(*outcome[:2], *choices, extra_steps(instance, options, chosen))
                valid += verifier.fill(v1.Schedule(), found)
                assert not [warning for warning in verifier.warnings if "Internal" in warning]
    assert valid > 100


def test_an_activity_is_moved_later_to_keep_a_maximum_lag():
    plan = project(
        activity("hog", 7, demands={"crane": 1}),
        activity("mix", 2),
        activity("pour", 3, demands={"crane": 1}),
        links=[link("mix", "pour", max_lag=1)],
        resources=[{"id": "crane", "capacity": 1}],
    )
    instance = compile_project(plan)
    decoder = build_decoder(instance, list_options(instance))
    assert decode_any_list(decoder, np.arange(3), np.arange(3)) == (10, 0, 0, 0)
    assert decoder.ends[:3].tolist() == [0, 4, 7]


def test_memory_does_not_grow_with_the_size_of_the_times():
    def cells(years):
        seconds = years * 31_536_000
        crash = {"min_duration": seconds // 2 + 1, "cost_per_time": 1}
        work = [activity(name, seconds, demands={"R": 1}, linear_crash=crash) for name in "AB"]
        instance = compile_project(project(*work, resources=[{"id": "R", "capacity": 1}]))
        decoder = build_decoder(instance, list_options(instance))
        return (
            decoder.profile.levels.size + decoder.profile.steps.size + decoder.problem.options.size
        )

    assert cells(1) == cells(500) < 100
