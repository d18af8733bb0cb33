"""One array in the tree.

Work is counted in operations of about a nanosecond, from sizes alone, so that it is the same on
every machine. A task yields its operations after each short piece, and can be left there.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from gma_ref._generate.kernels.decorators import Symbols
from gma_ref._generate.proofs.enumeration.extension.symmetry import repeats, spread

if TYPE_CHECKING:
    from gma_ref._generate.proofs.enumeration.extension.pool import Pool

Task = Iterator[int]

CALL = 3_000  #: operations that a call from Python is worth
PIECE = 2_000_000  #: operations between two looks at the clock
_AUTOMORPHISMS = 2048


class Node:
    __slots__ = (
        "_group",
        "array",
        "cost",
        "distinct",
        "generators",
        "levels",
        "owed",
        "parent",
        "pools",
        "repeated",
    )

    def __init__(
        self,
        array: Symbols,
        levels: tuple[int, ...],
        cost: int,
        owed: list[int],
        generators: Symbols,
        parent: "Node | None",
    ) -> None:
        self.array = array  #: one column in each row, in the order of their adding
        self.levels, self.cost, self.parent = levels, cost, parent
        self.owed = owed  #: by group, the least that its later columns will add to the cost
        self.generators = generators  #: automorphisms, as permutations of the runs
        self.pools: dict[int, Pool] = {}  #: by the levels of a later column
        self.repeated: Symbols = parent.repeated if parent and parent.distinct else repeats(array)
        #: Whether no run is repeated.
        self.distinct: bool = bool(parent and parent.distinct) or not np.count_nonzero(
            self.repeated
        )
        self._group = None if len(generators) else generators

    @property
    def group(self) -> Symbols:
        if self._group is None:
            self._group = spread(self.generators, _AUTOMORPHISMS)
        return self._group

    @property
    def pairs(self) -> int:
        """Operations in one pass over the pairs of runs."""
        runs: int = self.array.shape[1]
        return runs * (runs + 30) // 6
