"""A trial's settings. The best ones vary from case to case, so they are drawn and passed on."""

from typing import NamedTuple

import numpy as np

from gma_ref._generate.search.weights import HIGH, JUMP, LOW, NOW, SINK, Floats

_FIRST_WEIGHTS = 0, -2  # of repeated runs and A1
_LIGHTEST, _HEAVIEST = -5, -1  # for A3, and for the later entries
_INHERITED = 0.75


class Tuning(NamedTuple):
    """All but the last are powers of 2. A weight is over that of the entry before."""

    balance: float  #: the weight of A2
    start: float  #: the first weight of A3
    top: float  #: its greatest
    later: float  #: the least weight of each later entry
    jump: float
    sink: float
    tenure: float  #: the longest ban on a cell, over the square root of the number of cells
    patience: float  #: moves without a gain before giving up, for each cell
    stages: float  #: if positive, a random array is built up in stages; at 1 they get most work

    def powers(self, entries: int) -> Floats:
        """As `weights` takes them."""
        powers = np.empty((5, max(entries, 4)))
        powers[:, :3] = *_FIRST_WEIGHTS, self.balance
        powers[[NOW, LOW, HIGH], 3] = self.start, _LIGHTEST, self.top
        powers[[NOW, LOW], 4:], powers[HIGH, 4:] = self.later, _HEAVIEST
        powers[JUMP], powers[SINK] = self.jump, 2**self.sink
        return np.ascontiguousarray(powers[:, :entries])


_LEAST = np.array(Tuning(-2.4, -4.7, -1.8, -7, 0.0, -2.7, -3.5, 2, -0.1))
_MOST = np.array(Tuning(-0.7, +0.0, +0.2, -4, 2.7, -1.0, -0.7, 5, +1.2))


def random_tuning(rng: np.random.Generator, like: Tuning | None = None) -> Tuning:
    """Most settings stay near those of `like`."""
    drawn = rng.uniform(_LEAST, _MOST)
    if like:
        near = np.clip(like + rng.normal(0, 0.07, len(like)) * (_MOST - _LEAST), _LEAST, _MOST)
        drawn = np.where(rng.random(len(like)) < _INHERITED, near, drawn)
    return Tuning(*drawn.tolist())
