from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from gma_ref import Case, Design, InputError, solve
from gma_ref._generate.candidate import Candidate
from gma_ref._generate.criterion import Criterion
from gma_ref._generate.kernels.clock import Clock
from gma_ref._generate.search.automorphisms import symmetry_of
from gma_ref._generate.search.descent import descend
from gma_ref._generate.search.first_design import first_design
from gma_ref._generate.search.groups import random_symmetry
from gma_ref._generate.search.objective import make_objective
from gma_ref._generate.search.population import Population
from gma_ref._generate.search.symmetry import can_level_pairs, no_symmetry, subgroup
from gma_ref._generate.search.tabu import STRIDE, SWAPPABLE, tabu_search
from gma_ref._generate.search.trial import Trial, run_trial
from gma_ref._generate.search.tuning import random_tuning
from gma_ref._generate.search.walk import Orbits, Walk, make_problem, make_state, measure
from gma_ref._generate.search.weights import NOW
from gma_ref._theory.effects import parse_effect_classes

GOALS = [
    Criterion(Case(24, "2^5 3 4")),
    Criterion(Case(13, "2^6 3^3")),
    Criterion(Case(36, "3^4 6^2")),
    Criterion(Case(16, "4^5")),
    Criterion(Case(12, "2^4"), distinct=True),
    Criterion(Case(12, "2^3 3"), fixed=Design([[0, 0, 0, 0], [0, 0, 0, 0], [1, 0, 1, 2]], "2^3 3")),
    Criterion(Case(12, "2^4 3"), classes=parse_effect_classes(["main", "B:any", "A:E"], "ABCDE")),
]


@pytest.mark.parametrize("criterion", GOALS, ids=lambda criterion: criterion.case.label)
def test_an_outcome_states_the_exact_score(criterion):
    with Clock(600) as clock:
        population = Population(criterion, clock)
        for seed in range(40):
            outcome = population.attempt(1, np.random.default_rng(seed))
            population.absorb([outcome])
            design = population.found(outcome).design
            assert outcome.entries == criterion.score(design)[: len(outcome.entries)]
            if criterion.fixed:
                assert design.array[-3:].tolist() == criterion.fixed.array.tolist()


def symmetries(case, count):
    """Random arrays under new groups, and under variations of those."""
    objective, rng, last = make_objective(Criterion(case)), np.random.default_rng(0), None
    for i in range(count):
        last = random_symmetry(objective, case.runs, rng, last if i % 2 else None)
        symmetry = last or no_symmetry(objective, np.empty((0, case.factors), int))
        runs = (case.runs - len(symmetry.frozen)) // len(symmetry.elements)
        base = rng.integers(objective.levels, size=(runs, case.factors)) + objective.offsets[:-1]
        yield objective, Orbits(symmetry, base), rng


@pytest.mark.parametrize(
    "case", [Case(24, "2^6 4"), Case(19, "3^6"), Case(36, "2^3 3^3 6")], ids=str
)
def test_an_array_keeps_its_symmetry_and_a_subgroup_keeps_the_array(case):
    orders = set()
    for objective, array, rng in symmetries(case, 40):
        trial = Trial(array, random_tuning(rng), tuple(range(case.factors)), None)
        array = run_trial(objective, trial, None, 1, rng, Clock(600)).trial.array
        assert len(array.rows) == case.runs
        for element in array.symmetry.elements:
            assert sorted(np.sort(element[array.rows]).tolist()) == sorted(array.rows.tolist())
        if array.symmetry.generators:
            again = Orbits(*subgroup(objective, array.symmetry, array.base, rng))
            assert sorted(again.rows.tolist()) == sorted(array.rows.tolist())
        orders.add(len(array.symmetry.elements))
    assert len(orders) > 2


@pytest.mark.parametrize(
    ("runs", "shift", "possible"),
    [(12, [1, 1, 1], True), (12, [1, 1, 0], True), (12, [1, 0, 0], False), (16, [1, 0, 0], True)],
)
def test_two_columns_that_a_translation_leaves_alone_need_even_counts(runs, shift, possible):
    objective = make_objective(Criterion(Case(runs, "2^3")))
    points = np.arange(6)
    elements = np.array([points, points ^ np.repeat(shift, 2)])
    assert can_level_pairs(objective, runs, elements, np.empty((0, 3), int)) == possible


def test_too_many_kinds_of_factor_are_refused():
    with pytest.raises(InputError, match="limit is 40,000"):
        make_objective(Criterion(Case(400, range(2, 20))))


TUNING = random_tuning(np.random.default_rng(0))._replace(start=-3, top=0, jump=1, sink=-2)


def plain_cost(objective, state, array):
    codes = (array.rows[:, None] != array.rows) @ objective.strides
    return int(state.costs[codes].astype(np.int64).sum()) // len(array.symmetry.elements)


def walk(objective, array, steps, rival=None, phase=7):
    problem = make_problem(objective, array, np.arange(len(objective.levels)))
    state = make_state(problem, array, TUNING)
    behind = Walk(objective, TUNING, rival, None, None).behind(array, problem.columns[STRIDE])
    tabu_search(problem, state, behind, phase, 10**6, 3, steps, 0, np.zeros(1, np.uint8))
    return state, replace(array, base=state.cells[:, : len(array.base)].T.copy())


def neighbours(objective, array):
    for a, j in np.ndindex(array.base.shape):
        for point in range(objective.offsets[j], objective.offsets[j + 1]):
            base = array.base.copy()
            base[a, j] = point
            yield replace(array, base=base), (a, j, point)
        for b in range(a if array.symmetry.columns[SWAPPABLE, j] else 0):
            base = array.base.copy()
            base[[a, b], j] = base[[b, a], j]
            yield replace(array, base=base), None


@pytest.mark.parametrize(
    "case", [Case(18, "2^2 3^3"), Case(19, "3^4"), Case(20, "2^3 4^2")], ids=str
)
def test_prices_and_the_first_move_are_those_of_the_plain_definition(case):
    for objective, array, _ in symmetries(case, 12):
        state, moved = walk(objective, array, 1)
        cost = partial(plain_cost, objective, state)
        reachable = {cost(other) for other, _ in neighbours(objective, array)}
        assert cost(moved) == min(reachable - {cost(array)}, default=cost(array))
        state, later = walk(objective, array, 25)  # under weights that have changed three times
        cost = partial(plain_cost, objective, state)
        for other, change in neighbours(objective, later):
            if change:
                a, j, point = change
                price = state.price[point, a] - state.price[later.base[a, j], a]
                assert price == cost(other) - cost(later)


def test_the_walk_keeps_the_best_array_that_it_met():
    for objective, array, _ in symmetries(Case(24, "2^4 3 4"), 8):
        met = [measure(objective, walk(objective, array, steps)[1]) for steps in range(21)]
        best = walk(objective, array, 20)[0].best[:, : len(array.base)].T
        assert measure(objective, replace(array, base=best)) == min(met)


def test_the_weight_of_a3_jumps_only_after_the_walk_has_matched_its_rival_up_to_a2():
    objective = make_objective(Criterion(Case(12, "2^4")))
    plain = no_symmetry(objective, np.empty((0, 4), int))
    rival = Orbits(plain, solve(12, "2^4").design.array + objective.offsets[:-1])
    start = Orbits(plain, np.tile(objective.offsets[:-1], (12, 1)))
    assert walk(objective, start, 3, rival, phase=2)[0].powers[NOW, 3] == -3.25
    assert walk(objective, start, 201, rival, phase=200)[0].powers[NOW, 3] == -2
    assert walk(objective, start, 201, None, phase=200)[0].powers[NOW, 3] == -3.25


def test_the_runs_of_a_large_array_take_turns():
    criterion = Criterion(Case(401, "2^6 3^4"))
    start = Candidate(first_design(criterion, 0), "random")
    population = Population(criterion, Clock(600))
    outcome = population.improve(start, (), 30, np.random.default_rng(0))
    score = criterion.score(population.found(outcome).design)
    assert score == outcome.entries
    assert score[2] < criterion.score(start.design)[2] / 5


@pytest.mark.parametrize("loose", [[], [5]])
def test_symmetries_are_found_again_from_the_array_alone(loose):
    found = 0
    for objective, array, rng in symmetries(Case(36, "2^3 3^3 6"), 30):
        rows = rng.permutation(array.rows)
        if own := symmetry_of(objective, rows, loose, rng):
            again = Orbits(*own).rows
            kept = [sorted(np.delete(x, loose, axis=1).tolist()) for x in (again, rows)]
            assert kept[0] == kept[1]
            found += 1
    assert found >= 8


@pytest.mark.parametrize("criterion", GOALS[::5], ids=lambda criterion: criterion.case.label)
def test_the_descent_needs_no_kernel_and_keeps_the_fixed_runs(criterion):
    start = first_design(criterion, 0)
    design = descend(criterion, start, np.random.default_rng(0))
    assert criterion.score(design) < criterion.score(start)
    if criterion.fixed:
        assert design.array[:3].tolist() == criterion.fixed.array.tolist()
