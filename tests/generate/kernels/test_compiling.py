"""A solve whose kernels are not compiled yet."""

import json
import os

import pytest

import gma_ref
from gma_ref._generate.kernels.clock import Clock
from gma_ref._generate.kernels.compiling import NotCompiledError
from gma_ref._generate.search import walk


def test_pauses_add_no_more_than_the_allowance():
    now = [0.0]
    clock = Clock(5, lambda: now[0])
    clock.allowance = 6
    for pause, length, elapsed in [(True, 4, 0), (False, 1, 1), (True, 3, 2), (True, 3, 5)]:
        clock.pause() if pause else clock.resume()
        now[0] += length
        assert clock.elapsed == elapsed
    assert clock.expired
    assert not clock.standing_still


def test_a_solve_gives_a_searched_array_though_no_kernel_is_ever_ready(monkeypatch):
    def never(*_):
        raise NotCompiledError("tabu_search")

    monkeypatch.setattr(walk, "tabu_search", never)
    record = gma_ref.solve(30, "2^2 3^3 5^4", time=0.3, fresh=True, method="search")
    assert record.provenance.method == "descent by swaps"
    assert record.pattern[1] < 2  # random level columns have about 9


@pytest.mark.usefixtures("kernels")
def test_a_first_solve_by_work_gives_the_array_of_any_later_one(cli, tmp_path):
    flags = ["solve", 14, "2^3 3^2", "--fresh", "--json", "--method", "search", "--work", 40]
    cold = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    first, later = cli(*flags, "--time", 600, env=cold), cli(*flags, "--time", 600)
    assert "Compiling kernels" in first.stderr
    assert json.loads(first.stdout) == json.loads(later.stdout)
    assert list((tmp_path / "cache").rglob("tabu_search-*.kernel"))
