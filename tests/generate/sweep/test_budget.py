"""A sweep that shares a budget, with a stand-in for the generator."""

from collections import Counter

import pytest
from brute_force import full_factorial
from sweep_solvers import at_random, unproved

from gma_ref._catalog.consistency import inconsistencies
from gma_ref._catalog.effort import EFFORT_FILE, Effort, read_efforts, save_efforts
from gma_ref._catalog.store import Store
from gma_ref._generate.sweep.assignment import Visit, attempt
from gma_ref._generate.sweep.budget import spend
from gma_ref._generate.sweep.priority import priority
from gma_ref._generate.sweep.scope import family_cases
from gma_ref._generate.sweep.selection import scope_of
from gma_ref._theory.case import Case
from gma_ref._theory.design import Design


class Inline:
    def __init__(self, solver):
        self.solver, self.jobs, self.done = solver, [], []

    @property
    def free(self):
        return 1 - len(self.jobs)

    def submit(self, job):
        self.jobs.append(job)

    def collect(self):
        self.done.append(job := self.jobs.pop())
        return [(job, attempt(self.solver, job))]


def sweep(folder, cases, solver, budget):
    workers = Inline(solver)
    outcomes = list(spend(Store(folder), cases, workers, unproved, seed=0, first=1, budget=budget))
    return workers.done, [outcome for _, outcome in outcomes]


def stubborn(job):
    """Never improves, and reaches its pattern anew only in the case of 9 runs."""
    return Visit(job.known or at_random(job), job.seconds, job.case.runs == 9)


def test_missing_cases_come_first_and_a_pattern_found_again_gets_least(tmp_path):
    cases = [Case(runs, "2^4") for runs in (9, 10, 60)]
    jobs, _ = sweep(tmp_path, cases, stubborn, 200)
    assert [job.case for job in jobs[:3]] == cases
    seconds = Counter()
    for job in jobs:
        seconds[job.case.runs] += job.seconds
    assert seconds[9] < seconds[60] < seconds[10]
    assert 200 <= seconds.total() < 200 + jobs[-1].seconds
    effort = read_efforts(tmp_path)["9-2p4"]
    assert effort.found_again == effort.visits - 1
    assert effort.fruitless == pytest.approx(seconds[9] - 1, abs=0.1)


def test_the_next_sweep_goes_on_with_new_seeds(tmp_path):
    jobs = [job for _ in range(2) for job in sweep(tmp_path, [Case(9, "2^4")], stubborn, 2)[0]]
    assert [job.seed for job in jobs] == list(range(len(jobs)))
    assert [job.proving for job in jobs[:3]] == [True, False, True]


def test_a_case_that_still_improves_or_lags_comes_sooner():
    case, stale = Case(24, "2^9"), Effort("", 5, 20, 19, 0)
    usual = priority(case, stale, 1, lagging=False)
    assert priority(case, Effort("", 5, 20, 0, 0), 1, lagging=False) > usual
    assert priority(case, stale, 1, lagging=True) > usual


def test_a_large_gain_brings_a_case_back_before_one_that_is_worth_more(tmp_path):
    small, large = Case(8, "2^3"), Case(12, "2^3")
    for case in (small, large):
        Store(tmp_path).offer(unproved(Design([[0] * 3] * case.runs, "2^3")))
    better = unproved(Design([[run % 2, 0, 0] for run in range(12)], "2^3"))

    def brief(job):
        return Visit(better if job.case == large else job.known, 0.01, False)

    jobs, _ = sweep(tmp_path, [small, large], brief, 0.025)
    assert [job.case for job in jobs] == [small, large, large]


def test_a_case_without_a_visit_comes_before_any_second_visit(tmp_path):
    records = [unproved(Design([[0] * 3] * runs, "2^3")) for runs in (6, 140)]
    for record in records:
        Store(tmp_path).offer(record)
    seen = []
    sweep(
        tmp_path, [r.case for r in records], lambda j: seen.append(j) or Visit(j.known, 1, False), 3
    )
    assert [job.case.runs for job in seen] == [6, 140, 6]


def test_an_improvement_is_passed_down_at_once(tmp_path):
    store = Store(tmp_path)
    for factors in (2, 3):
        store.offer(unproved(Design([[0] * factors] * 16, (2,) * factors)))
    full = unproved(Design(full_factorial((2,) * 4), "2^4"))
    sweep(tmp_path, [full.case], lambda job: Visit(full, 1, False), 1)
    assert [record.strength for record in store.records()] == [2, 3, 4]
    assert not list(inconsistencies(store.records()))


def test_a_wider_record_that_came_during_a_first_visit_is_passed_down_too(tmp_path):
    full = unproved(Design(full_factorial((2,) * 4), "2^4"))
    store, poor = Store(tmp_path), unproved(Design([[0] * 3] * 16, "2^3"))

    class Two(Inline):
        free = property(lambda self: 2 - len(self.jobs))

        def submit(self, job):
            self.jobs.insert(0, job)

    workers = Two(lambda job: Visit(full if job.case == full.case else poor, 1, False))
    list(spend(store, [full.case, poor.case], workers, unproved, seed=0, first=1, budget=2))
    assert store.get(poor.case).strength == 3


def test_a_failing_case_is_reported_once(tmp_path):
    _, outcomes = sweep(tmp_path, [Case(9, "2^4")], lambda job: 1 / 0, 100)
    assert [outcome.change for outcome in outcomes] == ["failed"]


def test_effort_lapses_with_its_pattern_and_survives_a_damaged_line(tmp_path):
    save_efforts(tmp_path, [("9-2p4", Effort("00000000", 3, 9.0, 5.0, 2))])
    with (tmp_path / EFFORT_FILE).open("a") as file:
        file.write("8-2p5\tx\t1\tnan\t0\t0\n7-2p")
    [effort] = read_efforts(tmp_path).values()
    now = effort.of(unproved(Design([[0] * 4] * 9, "2^4")))
    assert (now.seconds, now.fruitless, now.found_again) == (9, 0, 0)


def test_the_command_spends_a_budget(cli, tmp_path):
    assert cli("sweep", "--case", "6 2^4", "--budget", "soon", "--data", "mine").returncode == 2
    done = cli("sweep", "--case", "6 2^4", "--budget", "1m", "--jobs", 1, "--data", "mine")
    assert (done.returncode, done.stdout.split(",")[0]) == (0, "1 new")
    assert "6-2p4" in read_efforts(tmp_path / "mine")


def test_the_wide_families_have_their_sizes(tmp_path):
    scope = scope_of(Store(tmp_path))
    sizes = {name: len(family_cases(scope, name)) for name in ("wide-grid", "published")}
    assert sizes == {"wide-grid": 2030, "published": 456}
    orthogonal = family_cases(scope, "orthogonal")
    assert len(orthogonal) == 4294
    assert {Case(72, "2^4 3^3 4"), Case(100, "10^4"), Case(49, "7^3")} <= orthogonal
    assert not {Case(98, "7^3"), Case(36, "6^4"), Case(8, "2^3")} & orthogonal
