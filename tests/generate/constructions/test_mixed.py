"""The constructions for many factors of mixed levels, and their parts against definitions."""

from itertools import combinations

import numpy as np
import pytest

from gma_ref._generate.constructions import construct, portfolio
from gma_ref._generate.constructions.families import (
    cancelling,
    completion,
    doubling,
    latin,
    mates,
    planes,
    sixes,
    symmetric,
)
from gma_ref._generate.constructions.tools.cliques import find_cliques
from gma_ref._generate.constructions.tools.listing import balanced_sets
from gma_ref._generate.kernels.clock import Clock
from gma_ref._theory.case import Case
from gma_ref._theory.design import Design


@pytest.mark.parametrize(
    ("module", "runs", "levels"),
    [
        *[(planes, 36, "2^27 3"), (planes, 36, "2^20 3^2"), (planes, 36, "2^18 3 6")],
        *[(planes, 100, "2^51 5^3"), (planes, 100, "2^34 5^3 10"), (planes, 196, "2^75 7^5")],
        *[(doubling, 48, "2^40 8"), (doubling, 48, "2^31 6 8"), (doubling, 80, "2^72 8")],
        *[(doubling, 72, "2^27 3^11 6 12"), (sixes, 72, "2^22 3^20 6")],
        *[(sixes, 72, "2^17 3^12 4 6^3"), (sixes, 72, "2^8 3^8 6^4 12")],
        *[
            (latin, 36, "3^7 6^3"),
            (latin, 36, "2^3 3^2 6^3"),
            (latin, 36, "2 3^8 6^2"),
        ],
        (latin, 36, "2^10 3 6^2"),
        *[(symmetric, 60, "2^18 5"), (symmetric, 44, "2^12 11"), (symmetric, 36, "2^11 3^4")],
        *[(symmetric, 60, "2^9 6 10"), (symmetric, 28, "2^12 7"), (symmetric, 18, "3^6 6")],
        *[(completion, 44, "2^13 11"), (completion, 36, "2^9 3^2 6")],
        *[(cancelling, 60, "2^23 5"), (cancelling, 60, "2^24 5")],
        *[(mates, 100, "10^4"), (mates, 100, "2 5 10^2"), (mates, 484, "22^4")],
    ],
)
def test_each_construction_gives_strength_2_and_its_exact_score(module, runs, levels):
    case = Case(runs, levels)
    with Clock(600) as clock:
        job = portfolio.new_job(0, 100, clock)
        tries = (recipe.attempt(job) for recipe in list(module.recipes(case)) * 1000)
        result = next(filter(None, tries))
    pattern = Design(result.array, case.levels).pattern
    assert pattern.strength >= 2
    assert result.score[:5] == pattern.scaled[:5]


def test_a_hard_ingredient_gets_a_long_search_when_nothing_else_works(monkeypatch):
    monkeypatch.setattr(portfolio, "_INGREDIENT_WORK", 0)
    monkeypatch.setattr("gma_ref._generate.constructions.tools.recipe._remembered", {})
    hard = Case(36, "2^10 3 6^2")
    with Clock(600) as clock:
        job = portfolio.new_job(0, 8, clock)
        job.spend(job.work / 2)
        assert job.ingredient(hard, job) is None
        job.stuck = True
        tries = (job.ingredient(hard, job) for _ in range(5))
        array = next(array for array in tries if array is not None)
        assert Design(array, hard.levels).pattern.strength == 2
        job.stuck = False
        assert job.ingredient(hard, job) is array


@pytest.mark.parametrize(("runs", "levels"), [(60, "2^30 3"), (72, "2^52 9"), (36, "2^9 6^3")])
def test_the_clock_ends_a_fruitless_search(runs, levels):
    with Clock(0.5) as clock:
        found = construct(Case(runs, levels), 0, float("inf"), clock)
        assert clock.expired
    assert found is None or found.design.case == Case(runs, levels)


def test_the_balanced_sets_are_all_listed():
    row, column = np.divmod(np.arange(36), 6)
    square = np.column_stack([(row + column) % 3, column, row]).astype(np.int16)
    pairs = np.array([np.isin(range(6), pair) for pair in combinations(range(6), 2)])
    sets = np.zeros((1, 0), dtype=bool)
    for _ in range(6):
        sets = np.hstack([sets.repeat(len(pairs), axis=0), np.tile(pairs, (len(sets), 1))])
        sets = sets[(sets.reshape(len(sets), -1, 6).sum(axis=1) <= 2).all(axis=1)]
    sets = sets[np.all([sets[:, square[:, 0] == a].sum(axis=1) == 4 for a in range(3)], axis=0)]
    assert len(sets)
    listed = balanced_sets(square, 3, 10**6, portfolio.new_job(0, 1, Clock(600)))
    assert sorted(listed) == sorted(sets[~sets[:, 0]] @ 2 ** np.arange(36))


@pytest.mark.parametrize(("twos", "exists"), [(4, True), (5, False)])
def test_cliques_are_found_exactly_when_they_exist(twos, exists):
    # Beside a 3-level factor, 12 runs hold four 2-level ones and no more (Wang and Wu 1992).
    halves = [sum(1 << r for r in runs) for runs in combinations(range(1, 12), 6)]
    words = np.array([[0x0F0, 0xF00], *([half, 0] for half in halves)])
    found = np.zeros((1, 1 + twos), dtype=np.int64)
    count, _ = find_cliques(12, words, 1, found, 1e12, np.zeros(1, dtype=np.uint8))
    assert count == exists
    if exists:
        array = (words[found[0]] >> np.arange(12)[:, None, None] & 1) @ [1, 2]
        assert Design(array[:, ::-1], (2,) * twos + (3,)).pattern.strength == 2
