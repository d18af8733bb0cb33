"""Which case a budgeted sweep visits next, and for how long.

After t seconds, the chance that another second improves a case falls about as 1/t, and faster if
they were fruitless. A case's priority is that chance, times what an improvement is worth.
"""

from fractions import Fraction

from gma_ref._catalog.effort import Effort
from gma_ref._catalog.record import Record
from gma_ref._theory.case import Case

_LONGEST_VISIT = 30  # times the first
_FOUND_AGAIN = 3.0  # each time that the same pattern is reached anew divides the priority by this
_LAGGING = 2.0
_EARLIER = 0.7  # the weight of all the seconds so far, beside that of the fruitless ones
_LARGE_GAIN = 0.05  # after one, the next visit gains about three times as much as after none


def worth(case: Case) -> float:
    """Few runs and few factors are asked for most."""
    return float((case.runs / 36) ** -0.75 * (max(case.factors, 6) / 6) ** -0.75)


def standing(record: Record) -> tuple[int, Fraction]:
    """Its strength, and what share of the first open entry is proved. Greater is better."""
    bound = record.optimality.lower_bound
    held = Fraction(record.gwlp[bound.entry - 1]) if bound else 0
    return record.strength, Fraction(bound.value) / held if bound and held else Fraction(1)


def gain(before: Record, after: Record) -> float:
    """The share by which the first entry that was not zero has fallen."""
    pairs = zip(before.pattern.scaled, after.pattern.scaled, strict=True)
    return next((1 - new / old for old, new in pairs if old), 0.0)


def priority(
    case: Case, effort: Effort, first: float, *, lagging: bool, last_gain: float = 0.0
) -> float:
    """`first` is the length of a first visit."""
    doubt = _FOUND_AGAIN ** -min(effort.found_again, 20) * (_LAGGING if lagging else 1)
    doubt *= 1 + 2 * min(last_gain / _LARGE_GAIN, 1)
    return float(worth(case) * doubt / (first / 2 + effort.fruitless + _EARLIER * effort.seconds))


def visit_seconds(effort: Effort, first: float) -> float:
    """A visit starts from nothing but the records, so a stubborn case needs longer ones."""
    return min(max(first, 0.6 * effort.seconds), _LONGEST_VISIT * first)
