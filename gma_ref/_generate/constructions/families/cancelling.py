"""Two arrays one above the other, with more two-level columns than the smaller one can hold.

Each part is an orthogonal array of two-level columns and some of the levels of one other factor. A
further column is balanced at each level, but is not orthogonal to the others in either part. It is
orthogonal in the whole if its inner products in the two parts cancel. A part's columns can be
reordered and negated, so it is enough that the two halves have the same inner products in some
order. Among a few thousand random halves on each side, two do.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from gma_ref._generate.constructions.tools.recipe import (
    STEP,
    Job,
    Recipe,
    Scored,
    Table,
    may_be_orthogonal,
)
from gma_ref._generate.constructions.tools.selection import Pool, measure
from gma_ref._theory.case import Case

_MOST_RUNS = 128
#: To draw for each further column. Each leaves the next far fewer orders to choose from.
_HALVES = (4000, 60_000)


def recipes(case: Case) -> Iterator[Recipe]:
    s, twos = case.levels[-1], case.levels.count(2)
    block = case.runs // s
    if twos + 1 != case.factors or case.runs > _MOST_RUNS or case.runs % (4 * s):
        return
    for fewer in range(1, (s + 1) // 2):
        shared = fewer * (block - 1)
        larger = [*[2] * shared, s - fewer]
        if 0 < twos - shared <= len(_HALVES) and may_be_orthogonal((s - fewer) * block, larger):
            method = f"juxtaposition of {fewer * block} and {(s - fewer) * block} runs that cancel"
            yield Recipe(method, None, partial(_attempt, case, fewer, shared), last_resort=True)


def _part(blocks: int, size: int, columns: int, job: Job) -> Table | None:
    """Orthogonal columns of ±1, balanced in each of so many blocks of consecutive runs."""
    levels = [2] * columns + [blocks] * (blocks > 1)
    if (array := job.ingredient(Case(blocks * size, levels), job)) is None:
        return None
    return 1 - 2 * array[np.argsort(array[:, -1]), :columns]


def _halves(runs: int, size: int, count: int, job: Job) -> Table:
    signs = np.tile(np.array([1, -1], dtype=np.int16), (count, runs // size, size // 2))
    return job.rng.permuted(signs, axis=2).reshape(count, runs)


def _extended(parts: list[Table], shared: int, size: int, job: Job) -> list[Table] | None:
    """Both parts with a further column. Only columns with equal inner products change places."""
    runs, columns = sum(map(len, parts)), parts[0].shape[1]
    products = parts[0].T @ parts[0][:, shared:]
    kinds = np.unique(products, axis=0, return_inverse=True)[1].ravel()
    kinds[shared:] = np.arange(shared, columns) + columns
    free = ~products.any(axis=1)  # so their signs can change
    codes = job.rng.integers(2**56, size=(2 * columns, 2 * runs + 1))
    count = _HALVES[columns - shared]
    job.spend(10 * STEP + 40 * count * runs + 4 * count * runs * columns)
    halves = [_halves(len(part), size, count, job) for part in parts]
    inner = [halves[0] @ parts[0], -halves[1] @ parts[1]]
    values = [np.where(free, abs(each), each) for each in inner]
    upper, lower = (codes[kinds, each].sum(axis=1) for each in values)
    common, *places = np.intersect1d(upper, lower, return_indices=True)
    if not len(common):
        return None
    # Many equal inner products leave the next column many orders.
    pick = (np.diff(np.sort(values[0][places[0]]), axis=1) != 0).sum(axis=1).argmin()
    extended = []
    for side, part in enumerate(parts):
        i, order = places[side][pick], np.empty(columns, dtype=np.intp)
        order[np.argsort(kinds, kind="stable")] = np.lexsort((values[side][i], kinds))
        signed = np.where(inner[side][i] == values[side][i], part, -part)
        extended.append(np.column_stack([signed[:, order], halves[side][i]]))
    return extended


def _attempt(case: Case, fewer: int, shared: int, job: Job) -> Scored | None:
    s = case.levels[-1]
    size = case.runs // s
    upper, lower = (_part(blocks, size, shared, job) for blocks in (fewer, s - fewer))
    if upper is None or lower is None:
        return None
    parts: list[Table] | None = [upper, lower]
    while parts and parts[0].shape[1] + 1 < case.factors:
        parts = _extended(parts, shared, size, job)
    if not parts:
        return None
    array = np.column_stack([np.vstack(parts) < 0, np.arange(s).repeat(size)]).astype(np.int16)
    return measure(Pool(array, np.array(case.levels)), case, job)
