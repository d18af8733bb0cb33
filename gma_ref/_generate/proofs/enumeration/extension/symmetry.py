"""Skipping columns that a symmetry of the array maps to an earlier column.

Of all the images of a column under automorphisms of the array and relabellings of its own
symbols, the lexicographically least passes every test here. So any set of automorphisms is sound.
"""

import numpy as np

from gma_ref._generate.kernels.decorators import Integers, Symbols, inner, kernel, signed

UNSET = 255  #: the symbol of a run that has none yet


@kernel
def spread(generators: Symbols, limit: int) -> Symbols:
    """Up to `limit` permutations of the runs, shortest products of the generators first."""
    runs = generators.shape[1]
    group = np.empty((limit + 1, runs), dtype=np.uint8)
    marks = np.zeros(2 * limit + 3, dtype=np.uint64)  # a hash table
    size, done = 0, -1
    while done < size <= limit:
        for g in range(len(generators) if size else 1):
            mark = np.uint64(1)
            for run in range(runs):
                group[size, run] = group[done, generators[g, run]] if size else run
                mark = mark * np.uint64(1_000_003) + np.uint64(group[size, run])
            place = signed(mark % np.uint64(len(marks)))
            while marks[place] and marks[place] != mark:
                place = (place + 1) % len(marks)
            size += marks[place] != mark
            marks[place] = mark
            if size > limit:
                break
        done += 1
    return group[1:size].copy()


@inner
def compare_image(column: Symbols, group: Symbols, g: int, names: Integers) -> int:
    """The sign of (image under `group[g]`) − column, or 0 while the set runs do not tell."""
    seen, fresh = 0, 0
    for run in range(len(column)):
        own, moved = signed(column[run]), signed(column[group[g, run]])
        if own == UNSET or moved == UNSET:
            break
        if not seen >> moved & 1:
            seen |= 1 << moved
            names[moved] = fresh
            fresh += 1
        if names[moved] != own:
            return 1 if names[moved] > own else -1
    return 0


@kernel
def repeats(array: Symbols) -> Symbols:
    """1 for each run that equals the run before it. Copies are adjacent in every array here."""
    same = np.zeros(array.shape[1], dtype=np.uint8)
    for run in range(1, len(same)):
        same[run] = 1
        for j in range(len(array)):
            if array[j, run] != array[j, run - 1]:
                same[run] = 0
    return same
