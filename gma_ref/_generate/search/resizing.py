"""Starts from an array of the same factors in a few runs more or less.

If the runs that are dropped from an orthogonal array, or added to it, are level on each pair of
factors, so is the result, and it keeps most of the array's structure.
"""

import math
from collections.abc import Iterable
from itertools import combinations

import numpy as np

from gma_ref._generate.candidate import Candidate
from gma_ref._generate.constructions import construct
from gma_ref._generate.kernels.clock import Clock
from gma_ref._generate.kernels.decorators import Integers
from gma_ref._theory.case import Case
from gma_ref._theory.design import Design

_MOST_RUNS = 512


def _pair_cells(case: Case) -> list[int]:
    return [s * t for s, t in combinations(case.levels, 2)]


def promising_sizes(case: Case, sizes: Iterable[int]) -> list[int]:
    """The two nearest sizes, and the two in which most pairs of factors can be orthogonal."""
    near = [runs for runs in sizes if 0 < abs(runs - case.runs) <= case.runs // 4]
    near.sort(key=lambda runs: (abs(runs - case.runs), runs))
    cells = _pair_cells(case)
    even = sorted(near, key=lambda runs: sum(runs % p > 0 for p in cells))
    return sorted({*near[:2], *even[:2]})


def orthogonal_sizes(case: Case) -> list[int]:
    """The nearby sizes in which the factors may be orthogonal, if the case's own is not one."""
    step = math.lcm(*_pair_cells(case))
    below = case.runs // step * step
    if below == case.runs or case.runs > _MOST_RUNS:
        return []
    least = case.runs - case.residual_df
    return [runs for runs in promising_sizes(case, (below, below + step)) if runs >= least]


def random_runs(runs: int, levels: Integers, rng: np.random.Generator) -> Integers:
    """With each column as level as so many runs allow."""
    return rng.permuted((np.arange(runs)[:, None] + rng.integers(levels)) % levels, axis=0)


def with_runs(design: Design, runs: int, rng: np.random.Generator) -> Design:
    """Add random runs, or drop one by one those that leave the least J2 (Xu 2002)."""
    array, levels = design.array, np.array(design.levels)
    if (lacking := runs - design.runs) > 0:
        return Design(np.vstack([array, random_runs(lacking, levels, rng)]), design.levels)
    pairs = np.square(sum(s * (x[:, None] == x) for s, x in zip(levels, array.T, strict=True)))
    gain = pairs.sum(axis=1) + rng.random(design.runs)
    for _ in range(-lacking):
        gain -= pairs[run := gain.argmax()]
        gain[run] = -np.inf
    return Design(array[gain > -np.inf], design.levels)


def resized_construction(
    case: Case, runs: int, effort: float, rng: np.random.Generator, clock: Clock
) -> Candidate | None:
    """What the constructions give in so many runs, brought to the case's size."""
    found = construct(Case(runs, case.levels), int(rng.integers(2**31)), effort, clock)
    if found is None:
        return None
    method = f"a change in the {runs} runs of: {found.method}"
    return Candidate(with_runs(found.design, case.runs, rng), method, found.reference)
