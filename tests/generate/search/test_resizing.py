import numpy as np
import pytest

from gma_ref import Case, solve
from gma_ref._generate.search.resizing import orthogonal_sizes, promising_sizes, with_runs


def test_the_nearest_and_the_most_orthogonal_sizes_are_chosen():
    assert promising_sizes(Case(56, "4^7"), range(8, 100, 4)) == [48, 52, 60, 64]
    assert promising_sizes(Case(56, "4^7"), [16, 56, 96]) == []


@pytest.mark.parametrize(
    ("case", "sizes"),
    [(Case(60, "4^9"), [48, 64]), (Case(64, "4^9"), []), (Case(20, "4^6"), []), (Case(7, "3"), [])],
    ids=str,
)
def test_orthogonal_sizes_are_near_and_have_room_for_the_factors(case, sizes):
    assert orthogonal_sizes(case) == sizes


def test_the_dropped_runs_are_far_apart_and_added_ones_keep_the_balance():
    parent, rng = solve(16, "4^3").design, np.random.default_rng(0)
    assert with_runs(parent, 14, rng).pattern.scaled[0] == 3 * 2 * (4 - 2)  # r(s − r) a column
    longer = with_runs(parent, 20, rng)
    assert longer.pattern.strength == 1
    assert (longer.array[:16] == parent.array).all()


def test_a_solve_goes_on_from_an_orthogonal_array_of_another_size():
    assert solve(60, "4^9", fresh=True, work=600, time=600).pattern.scaled[:3] <= (0, 1728, 104832)
