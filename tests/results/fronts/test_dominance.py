"""Dominance and the hypervolume, against counting the cells of a grid."""

import itertools

import numpy as np
import pytest

from sched_gpu import InputError, hypervolume
from sched_gpu.results.fronts.dominance import undominated
from sched_gpu.solving.fronts.archive import Archive


@pytest.mark.parametrize(("objectives", "seed"), list(itertools.product((1, 2, 3, 4), range(4))))
def test_the_hypervolume_is_the_number_of_dominated_cells(objectives, seed):
    points = np.random.default_rng(seed).integers(7, size=(12, objectives))
    cells = np.array(list(itertools.product(range(5), repeat=objectives)))
    assert hypervolume(points, [5] * objectives) == (points[:, None] <= cells).all(axis=2).any(axis=0).sum()
    beaten = [
        any((q <= p).all() and (k < i or (q < p).any()) for k, q in enumerate(points) if k != i)
        for i, p in enumerate(points)
    ]
    assert sorted(undominated(points)) == np.flatnonzero(~np.array(beaten)).tolist()


def test_no_points_and_bad_references():
    assert hypervolume([], (1, 1)) == 0
    for reference in ((1,), (1, np.inf), "a"):
        with pytest.raises(InputError, match="reference"):
            hypervolume([[0, 0]], reference)


def test_thinning_drops_crowded_points_and_keeps_the_ends():
    archive, first = Archive(1, 2), np.array([0, 40, 41, 42, 70, 100])
    archive.add(first[:, None], np.c_[first, -first], False)
    archive.thin(5)
    assert archive.individuals.ravel().tolist() == archive.points[:, 0].tolist() == [0, 40, 42, 70, 100]
