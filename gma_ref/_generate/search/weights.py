"""The weights of the entries in a walk's cost, which swing as it goes (Glover and Hao 2011).

The earlier entries are constraints on the later ones. With a light weight on a later entry, a walk
keeps the constraints and hardly sees that entry; with a heavy one it never meets them. So an
entry's weight jumps whenever the walk has matched its target in all the entries before, and sinks
until it does so again.
"""

import numpy as np
from numpy.typing import NDArray

from gma_ref._generate.kernels.decorators import inner, signed, unsigned
from gma_ref._generate.kernels.lanes import Words

Floats = NDArray[np.float64]
BARRED = 2**29  #: the price of a move that is not allowed; true prices stay below a quarter of it
#: Rows of `powers`, each by entry: log₂ of its weight over that of the entry before it, the limits
#: of that, and its steps up and down.
NOW, LOW, HIGH, JUMP, SINK = range(5)


@inner
def swing(powers: Floats, matched: int) -> None:
    """After a phase in which the walk matched so many leading entries of its target."""
    for e in range(powers.shape[1]):
        power = powers[NOW, e] + (powers[JUMP, e] if e <= matched else -powers[SINK, e])
        powers[NOW, e] = min(max(power, powers[LOW, e]), powers[HIGH, e])


@inner
def weigh(
    terms: Floats,
    sides: Words,
    powers: Floats,
    sums: Floats,
    costs: Words,
    savings: Words,
    rows: int,
) -> None:
    """Fill `costs` and `savings` with integers, as large as the prices of so many rows allow."""
    power, steepest = 0.0, 1e-300
    for code in range(len(sums)):
        sums[code] = 0
    for e in range(len(terms)):
        power += powers[NOW, e]
        weight = 2.0**power
        for code in range(len(sums)):
            sums[code] += weight * terms[e, code]
    for code in range(len(sums)):
        for kind in range(0, savings.shape[1], 2):
            steepest = max(steepest, abs(sums[unsigned(sides[0, code, kind])] - sums[code]))
    scale = BARRED / (32 * (rows + 2)) / steepest
    # Only differences between neighbouring codes count, so the costs themselves may wrap around.
    for code in range(len(sums)):
        costs[code] = signed((sums[code] - sums[len(sums) - 1]) * scale)
    for code in range(len(sums)):
        for kind in range(savings.shape[1]):
            nearer, farther = unsigned(sides[0, code, kind]), unsigned(sides[1, code, kind])
            savings[code, kind] = 2 * (costs[nearer] - costs[farther])
