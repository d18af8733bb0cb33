"""Calling the tabu search: its tables, its target, and the work that it takes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gma_ref._generate.kernels.clock import Clock
from gma_ref._generate.kernels.lanes import WIDTH, Words, aligned, padded
from gma_ref._generate.search.objective import Objective
from gma_ref._generate.search.symmetry import Array, Symmetry
from gma_ref._generate.search.tabu import (
    KIND,
    STRIDE,
    SWAPPABLE,
    Problem,
    State,
    count_pairs,
    tabu_search,
)
from gma_ref._generate.search.tuning import Tuning

_OPERATIONS_PER_UNIT = 700_000  # a unit of work is about a millisecond
_SETUP = 0.2  # units
_PHASE = 5  # moves take at least so many times as long as the changes of weights between them


@dataclass(frozen=True)
class Orbits:
    """An array, as the orbits of base runs and the group's frozen rows."""

    symmetry: Symmetry
    base: Array  #: [base run, column], as points

    @cached_property
    def rows(self) -> Array:
        """Points ascend with columns, so sorting puts a moved cell in its column."""
        images = np.sort(self.symmetry.elements[:, self.base]).reshape(-1, self.base.shape[1])
        return np.concatenate([images, self.symmetry.frozen])

    @cached_property
    def cells(self) -> Words:
        """[column, row], with room for a group element's lanes to run over."""
        spare = padded(len(self.base)) - len(self.base)
        cells = np.full((self.base.shape[1], padded(len(self.rows) + spare)), -1, dtype=np.int32)
        cells[:, : len(self.rows)] = self.rows.T
        return cells


def measure(objective: Objective, array: Orbits, strides: Words | None = None) -> tuple[float, ...]:
    """The first entries of the criterion's score, in floats."""
    symmetry, runs = array.symmetry, len(array.rows)
    weights = np.zeros(runs, dtype=np.int32)
    weights[: len(array.base)] = len(symmetry.elements)
    weights[runs - len(symmetry.frozen) :] = 1
    counts = np.zeros(len(objective.table), dtype=np.int64)
    strides = symmetry.columns[STRIDE] if strides is None else strides
    count_pairs(array.cells, strides, weights, counts, np.empty(WIDTH, dtype=np.int32))
    entries = np.einsum("c,ce->e", counts.astype(float), objective.table)
    entries[0] -= runs * objective.table[0, 0]  # a row paired with itself is no repeated run
    return tuple(entries.tolist())


def make_problem(
    objective: Objective, array: Orbits, free: Array, absent: Sequence[int] = ()
) -> Problem:
    """An absent column has the stride 0, so that every pair coincides in it.

    Only the free columns' kinds are priced.
    """
    symmetry, n = array.symmetry, len(array.base)
    moving, columns = n * len(symmetry.elements), symmetry.columns.copy()
    columns[STRIDE, list(absent)] = 0
    kinds = sorted(set(columns[KIND, free].tolist()))
    columns[KIND, free] = 2 * np.searchsorted(kinds, columns[KIND, free])
    mirror = np.zeros((len(array.rows), 2), dtype=np.int32)
    mirror[:moving, 0], mirror[moving:, 0] = np.arange(moving) % n, n
    mirror[:moving, 1] = np.repeat(symmetry.inverse * n, n)
    return Problem(
        columns=columns,
        free=free.astype(np.int32),
        moves=symmetry.moves,
        mirror=mirror,
        terms=objective.terms,
        sides=objective.sides.take([kind + same for kind in kinds for same in (0, 1)], axis=2),
        table=objective.wrapped,
    )


def make_state(problem: Problem, array: Orbits, tuning: Tuning) -> State:
    (n, factors), points = array.base.shape, problem.moves.shape[1]
    (_, codes, kinds), wide, narrow = problem.sides.shape, array.cells.shape[1], padded(n)
    cells, banned = aligned(0, factors, wide), aligned(0, factors, narrow)
    cells[:], banned[:, n:] = array.cells, 2**31 - 1
    return State(
        powers=tuning.powers(len(problem.terms)),
        sums=np.empty(codes),
        costs=np.empty(codes, dtype=np.int32),
        savings=np.empty((codes, kinds), dtype=np.int32),
        cells=cells,
        codes=aligned(codes, n + 1, wide),
        saved=aligned(0, kinds, n + 1, wide),
        price=aligned(0, points, narrow),
        banned=banned,
        change=aligned(0, points + 2, narrow),
        best=cells[:, :narrow].copy(),
    )


def _operations(objective: Objective, problem: Problem, n: int) -> tuple[float, float, float]:
    """Roughly, the operations to change one cell, to make one move, and to change the weights."""
    order, rows, kinds = len(problem.moves), len(problem.mirror), problem.sides.shape[2]
    levels = objective.levels[problem.free].tolist()
    swappable, twisted = problem.columns[SWAPPABLE:, problem.free].tolist()
    chunks, points, free = padded(n) // WIDTH, sum(levels), len(levels)
    pairs = rows * sum(2 / s for s in levels) / free * (2 + kinds / 2)
    cell = 80 + 0.3 * points * padded(rows) / WIDTH + 0.5 * free * order * chunks + 0.5 * pairs
    cell += 4 * sum(s * t for s, t in zip(levels, twisted, strict=True)) * (order - 1)
    swaps = sum(swappable) * n * (chunks + 1) / 2 * (2.2 + 3.5 * (order - 1))
    move = 100 + swaps + 7 * points * chunks + cell * (1 + sum(swappable) / free)
    return cell, move, problem.sides.size + problem.terms.size / 2 + n * (rows * kinds + cell / 3)


@dataclass
class Walk:
    """The searches of one trial."""

    objective: Objective
    tuning: Tuning
    rival: Orbits | None  #: whose entries are the target; without one, the weights only sink
    rng: np.random.Generator
    clock: Clock
    spent: float = 0.0

    def behind(self, array: Orbits, strides: Words) -> Words:
        """How far the array is from the target, in the kernel's terms."""
        behind = np.zeros(WIDTH, dtype=np.int32)
        if self.rival is None:
            behind[0] = 2**30
            return behind
        ours, theirs = (measure(self.objective, each, strides) for each in (array, self.rival))
        gaps = np.ceil(np.subtract(ours, theirs) / len(array.symmetry.elements))
        behind[: len(gaps)] = np.fmod(gaps, 2.0**32).astype(np.int64)
        return behind

    def search(self, array: Orbits, free: Array, work: float, absent: Sequence[int] = ()) -> Orbits:
        problem, n = make_problem(self.objective, array, free, absent), len(array.base)
        state, cells = make_state(problem, array, self.tuning), n * len(free)
        cell, move, weighing = _operations(self.objective, problem, n)
        phase = int(max(cells / 8, _PHASE * weighing / move, 1))
        move += weighing / phase
        steps = tabu_search(
            problem,
            state,
            self.behind(array, problem.columns[STRIDE]),
            phase,
            int((20 + cells) * 2**self.tuning.patience),
            2 + int(cells**0.5 * 2**self.tuning.tenure),
            int(min(max(work * _OPERATIONS_PER_UNIT / move, n), 2**30)),
            int(self.rng.integers(2**31)),
            self.clock.flag,
        )
        self.spent += _SETUP + (n * cell + max(steps, 0) * move) / _OPERATIONS_PER_UNIT
        return Orbits(array.symmetry, state.best[:, :n].T)
