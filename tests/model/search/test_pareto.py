import moocore
import numpy as np
import pytest

from paretime.model.search.pareto import coverages, efficient, hypervolume, reference_point


def test_efficient_drops_dominated_and_repeated_points():
    assert efficient([(3, 5), (1, 9), (3, 4), (4, 4), (1, 9)]) == [(1, 9), (3, 4)]


@pytest.mark.parametrize("seed", range(5))
def test_hypervolume_agrees_with_moocore(seed):
    points = np.random.default_rng(seed).integers(40, size=(25, 2))
    expected = moocore.hypervolume(points, ref=(30, 35))
    assert hypervolume(map(tuple, points), (30, 35)) == pytest.approx(expected)


def test_coverage_is_the_share_of_the_jointly_efficient_points():
    curves = [[(1, 9), (2, 8), (5, 1)], [(1, 9), (2, 7), (4, 3), (6, 1)], []]
    assert coverages(curves) == [2 / 4, 3 / 4, 0]


def test_reference_point_leaves_even_a_single_point_some_area():
    assert reference_point([(10, 300), (20, 100)]) == (21, 320)
    assert reference_point([(10, 300)]) == (11, 301)
