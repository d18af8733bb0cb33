import math
import threading

import numpy as np
import pytest
from brute_force import all_patterns

from gma_ref._errors import InputError
from gma_ref._generate.kernels.clock import Clock
from gma_ref._generate.proofs.enumeration import (
    Enumeration,
    exists_with_strength,
    memory,
    replay_enumeration,
    tree,
)
from gma_ref._generate.proofs.enumeration.extension import sources, steps
from gma_ref._generate.proofs.enumeration.planning.plan import Plan
from gma_ref._theory.case import Case
from gma_ref._theory.design import Design

NEVER = math.inf
TINY = [
    (1, "2^2"),
    (2, "3^3"),
    (3, "2^5"),
    (4, "2^6"),
    (5, "2^5"),
    (6, "2^4"),
    (7, "2^4"),
    (10, "2^3"),
    (14, "2^3"),
    (5, "3"),
    (4, "3^4"),
    (5, "3^3"),
    (6, "2^2 3"),
    (9, "2^2 3"),
    (5, "2^3 3"),
    (6, "2 3^2"),
    (4, "2^2 3 4"),
    (7, "2^2 4"),
    (4, "2 5 6"),
]


def constant(case):
    return Design(np.zeros((case.runs, case.factors), dtype=int), case.levels)


def balanced(case, seed):
    rng = np.random.default_rng(seed)
    columns = [rng.permutation(case.runs) % s for s in case.levels]
    return Design(np.transpose(columns), case.levels)


def finish(design):
    enumeration = Enumeration(design, Clock(NEVER))
    enumeration.advance(10**6)
    assert enumeration.finished
    return enumeration


def orthogonal(runs, levels, strength=2):
    return exists_with_strength(Case(runs, levels), strength, Clock(NEVER)).design


@pytest.mark.parametrize(("runs", "levels"), TINY)
def test_reaches_and_proves_the_brute_force_optimum(runs, levels):
    case = Case(runs, levels)
    for start in (constant(case), *(balanced(case, seed) for seed in range(4))):
        result = finish(start)
        assert result.proved_through == case.factors
        assert result.best.pattern.scaled == all_patterns(runs, case.levels)[0]


@pytest.mark.parametrize(("runs", "levels"), TINY)
def test_replay_accepts_exactly_the_least_prefixes(runs, levels):
    case = Case(runs, levels)
    optimum = all_patterns(runs, case.levels)[0]
    designs = {design.pattern: design for design in (balanced(case, n) for n in range(150))}
    for pattern in sorted(designs)[:4]:
        for k in range(1, case.factors + 1):
            least = pattern.scaled[:k] == optimum[:k]
            assert replay_enumeration(designs[pattern], k, Clock(NEVER)) is least


# From complete enumerations with OApackage 2.7.21.
@pytest.mark.parametrize(
    ("runs", "levels", "optimum"),
    [
        (16, "2^5 4^2", (0, 0, 2560, 3072, 1280, 768, 256)),
        (18, "2 3^6", (0, 0, 5184, 9234, 4374, 6156, 972)),
        (20, "2^11", (0, 0, 3280, 9120, 9088, 6528, 7328, 4176, 768, 256, 16)),
        (24, "2^5 3 4", (0, 0, 1344, 5504, 1088, 320, 384)),
        (48, "2^7 4", (0, 0, 0, 11776, 6144, 4096, 0, 256)),
    ],
)
def test_known_optima(runs, levels, optimum):
    result = finish(orthogonal(runs, levels, strength=2 if optimum[2] else 3))
    assert (result.best.pattern.scaled, result.proved_through) == (optimum, len(optimum))


def test_a_full_memory_and_small_batches_change_no_result(monkeypatch):
    start = balanced(Case(12, "2^4 3 4"), 0)
    expected = finish(start).best.pattern
    monkeypatch.setattr(memory, "_MAX_BYTES", 2000)
    monkeypatch.setattr(sources, "_MAX_BATCH", 2)
    assert finish(start).best.pattern == expected


def test_a_full_memory_knows_the_latest_arrays_and_has_forgotten_the_first(monkeypatch):
    monkeypatch.setattr(memory, "_MAX_BYTES", 20_000)
    met, forms = memory.Memory(), [b"%80d" % i for i in range(1000)]
    for count, form in enumerate(forms):
        assert met.is_new(form)
        assert not any(map(met.is_new, forms[max(count - 50, 0) : count + 1]))
        assert met.complete == (count < 100)
    assert met.is_new(forms[0])


def test_the_same_work_gives_the_same_array_and_resuming_loses_nothing():
    start = orthogonal(20, "2^9")
    first, second = (Enumeration(start, Clock(NEVER)) for _ in range(2))
    calls = 0
    while not first.finished:
        first.advance(1)
        second.advance(1)
        calls += 1
        assert (first.best, first.proved_through) == (second.best, second.proved_through)
    assert calls > 3
    assert first.best == finish(start).best


def test_changing_plans_loses_nothing_and_a_hint_is_not_trusted():
    start = orthogonal(24, "2^4 3 4")
    enumeration, plans = Enumeration(start, Clock(NEVER)), []
    while not enumeration.finished:
        plans.append(plan := enumeration.stage.route.plan)
        leaky = Plan({edge: (1, *limit[1:]) for edge, limit in list(plan.limits.items())[1:]})
        enumeration.reconsider(0.2, leaky)
        enumeration.advance(0.2)
    assert any(plan != plans[0] for plan in plans)
    assert (enumeration.best.pattern, enumeration.proved_through) == (finish(start).best.pattern, 6)


def test_a_stopped_clock_yields_no_proof():
    optimum = finish(orthogonal(20, "2^11")).best
    clock = Clock(NEVER)
    enumeration = Enumeration(optimum, clock)
    enumeration.advance(1)
    clock.stop()
    enumeration.advance(10**6)
    assert (enumeration.proved_through, enumeration.finished) == (2, False)
    assert replay_enumeration(optimum, 3, clock) is None


def test_a_search_that_an_exception_cut_short_is_no_proof(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    case = Case(6, "2^4")
    enumeration = Enumeration(constant(case), Clock(NEVER))
    monkeypatch.setattr(tree, "screen", interrupt)
    with pytest.raises(KeyboardInterrupt):
        enumeration.advance(10**6)
    monkeypatch.undo()
    enumeration.advance(10**6)
    assert enumeration.best.pattern.scaled == all_patterns(6, case.levels)[0]


def test_the_clock_ends_an_endless_search():
    clock = Clock(NEVER)
    enumeration = Enumeration(balanced(Case(60, "2^2 3^2 5^2 6^2"), 0), clock)
    assert not enumeration.hopeless(1000)
    enumeration.advance(150)
    assert enumeration.hopeless(1000)
    threading.Timer(0.05, clock.stop).start()
    enumeration.advance(10**9)
    assert (enumeration.proved_through, enumeration.finished) == (1, False)


def test_offers_are_taken_only_when_better():
    case = Case(20, "2^8")
    optimum = finish(orthogonal(20, "2^8")).best
    enumeration = Enumeration(balanced(case, 0), Clock(NEVER))
    enumeration.advance(1)
    for design in (orthogonal(20, "2^8"), optimum, constant(case)):
        enumeration.offer(design)
    assert enumeration.best == optimum
    enumeration.advance(10**6)
    assert (enumeration.best, enumeration.proved_through) == (optimum, 8)
    with pytest.raises(InputError, match="no rival"):
        enumeration.offer(orthogonal(12, "2^8"))


@pytest.mark.parametrize(("runs", "levels"), [(256, "2^9"), (126, "63^3"), (8, "2^70")])
def test_cases_beyond_the_limits_are_given_up(runs, levels):
    design = balanced(Case(runs, levels), 0)
    assert finish(design).proved_through == 1
    assert replay_enumeration(design, 2, Clock(NEVER)) is None


def test_entries_that_could_overflow_stay_unproved():
    case = Case(4, "2^45")
    result = finish(Design(np.tile(orthogonal(4, "2^3").array, 15), case.levels))
    assert 2 <= result.proved_through == steps.safe_orders(case) < case.factors


def test_a_hint_of_settled_entries_is_not_trusted():
    start = balanced(Case(6, "2^4"), 0)
    enumeration = Enumeration(constant(start.case), Clock(NEVER), settled=4)
    assert enumeration.proved_through == 0
    enumeration.advance(10**6)
    assert enumeration.best.pattern.scaled == all_patterns(6, start.levels)[0]
