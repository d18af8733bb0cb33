"""Listing an array's blocks once, so that the arrays further down need only filter the list.

A pool holds every block that can be in a later column and is not its costliest. An array gets one
when its descendants have spent more on their blocks than the pool costs.
"""

from dataclasses import dataclass

import numpy as np

from gma_ref._generate.kernels.decorators import Integers
from gma_ref._generate.proofs.enumeration.extension.narrowing import narrow
from gma_ref._generate.proofs.enumeration.extension.sources import (
    Halves,
    Listing,
    Packing,
    Source,
    Walking,
    Wanted,
)
from gma_ref._generate.proofs.enumeration.extension.steps import beyond, fits_blocks, plan_step
from gma_ref._generate.proofs.enumeration.extension.tariff import words_for
from gma_ref._generate.proofs.enumeration.node import CALL, PIECE, Node

_MAX_BLOCKS = 250_000
_SMALL = 3000  # blocks that are narrowed at once, with no thought of the cost
_FILTERING = 15  # operations for each block
_SYMMETRIC = 30  # automorphisms from which a walk finds two-level columns sooner
_UNTIED = (1,)  # a pool's costs are the excess on t + 1 factors alone


@dataclass(slots=True)
class Pool:
    blocks: Integers | None = None  #: by ascending cost, once all are there
    listing: Listing | None = None
    credit: int = 0  #: the descendants' work that the pool would have saved, less its own
    hopeless: bool = False


class Pools:
    """The pools of one search. `spent` counts all their work."""

    def __init__(self, runs: int, t: int, weight: int) -> None:
        self.spent = 0
        self._runs, self._t, self._weight = runs, t, weight
        self._words = words_for(runs)
        self._unrepeated = np.zeros(runs, dtype=np.uint8)

    def source(self, wanted: Wanted, budget: int, later: int) -> Source | None:
        """None if no design within the budget has the node and `later` more such columns."""
        node, s = wanted.node, wanted.s
        if not fits_blocks(self._runs, (*node.levels, s), self._t, len(wanted.weights)):
            return Walking(wanted)
        if not (held := self._nearest(node, s)):
            return self._afresh(wanted)
        holder, blocks = held
        if later > 1 and len(blocks) <= _SMALL:
            blocks = self._inherit(node, s, holder, blocks, budget)
            holder = node
            if self._least_added(blocks, s, later) > budget - node.cost // self._weight:
                return None
        before, most = self.spent, wanted.allowance // 2
        if holder is node and node.distinct and wanted.weights == _UNTIED:
            blocks = blocks[: blocks[:, 0].searchsorted(most, "right")]
        else:
            step = wanted.step(wanted.weights)
            further = beyond(step, len(holder.levels), self._t)
            array = node.array, node.repeated, step.levels
            blocks, work = narrow(blocks, wanted.weights[0], most, *array, *further, self._words)
            self.spent += work + 2 * CALL
            self.charge(node, s, self.spent - before, budget)
        if not len(blocks):
            return None
        return Halves(wanted, blocks) if s == 2 else Packing(wanted, blocks)

    def _afresh(self, wanted: Wanted) -> Source:
        halving = wanted.s == 2 and wanted.weights == _UNTIED
        return (
            Walking(wanted) if halving and len(wanted.node.group) >= _SYMMETRIC else Packing(wanted)
        )

    def charge(self, node: Node, s: int, work: int, budget: int) -> None:
        """Let the node's forebears work on their pools, for less than the node has spent."""
        share, above = work, node.parent
        while (
            above
            and (pool := above.pools.get(s) or above.pools.setdefault(s, Pool())).blocks is None
        ):
            share //= 2
            pool.credit += share
            before = self.spent
            if held := self._nearest(above, s):
                if 2 * pool.credit > _FILTERING * len(held[1]):
                    self._inherit(above, s, *held, budget)
            elif pool.credit > 10 * CALL and not pool.hopeless:
                self._gather(above, s, pool, budget, min(_MAX_BLOCKS, work // 4))
            pool.credit -= self.spent - before
            above = above.parent

    @staticmethod
    def _nearest(node: Node | None, s: int) -> tuple[Node, Integers] | None:
        while node:
            if (pool := node.pools.get(s)) and pool.blocks is not None:
                return node, pool.blocks
            node = node.parent
        return None

    def _most(self, node: Node, budget: int) -> int:
        return (budget - node.cost // self._weight) // 2

    def _keep(self, node: Node, s: int, blocks: Integers) -> Integers:
        blocks = blocks[blocks[:, 0].argsort(kind="stable")]
        node.pools[s] = Pool(blocks)
        self.spent += 2 * CALL + 25 * len(blocks)
        return blocks

    def _inherit(self, node: Node, s: int, holder: Node, blocks: Integers, budget: int) -> Integers:
        step = plan_step(self._runs, (*node.levels, s), self._t, _UNTIED)
        further = beyond(step, len(holder.levels), self._t)
        array = node.array, self._unrepeated, step.levels
        blocks, work = narrow(blocks, 1, self._most(node, budget), *array, *further, self._words)
        self.spent += work + 2 * CALL
        return self._keep(node, s, blocks)

    def _gather(self, node: Node, s: int, pool: Pool, budget: int, size: int) -> None:
        """Go on listing, unless filtering the list would be slower than doing without."""
        if not pool.listing:
            step = plan_step(self._runs, (*node.levels, s), self._t, _UNTIED)
            pool.listing = Listing(node, step, self._most(node, budget))
            self.spent += 6 * CALL
        listing = pool.listing
        if listing.found <= size:
            self.spent += listing.advance(min(pool.credit, 10 * PIECE))
        if not listing.busy:
            self._keep(node, s, listing.store[: listing.found])
        elif listing.found > min(8 * size, _MAX_BLOCKS):
            pool.listing, pool.hopeless = None, True

    def _least_added(self, blocks: Integers, s: int, later: int) -> float:
        """A lower bound on what `later` columns add. Each has s − 1 of its blocks in the pool."""
        # Two columns with a block of two or more runs in common are not level.
        distinct = self._t > 1 and self._runs >= 2 * s
        needed = (s - 1) * later if distinct else 1
        if len(blocks) < needed:
            return np.inf
        return -(-s * later * sum(blocks[:needed, 0].tolist()) // needed)
