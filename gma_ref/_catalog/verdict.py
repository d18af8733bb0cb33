"""How a design stands against the catalog and the lower bounds. GMA is said only when proved."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from gma_ref._catalog.claims import require_sound
from gma_ref._catalog.lemmas import without_false_lemmas
from gma_ref._catalog.merge import GRADE_RANK, refutes
from gma_ref._catalog.record import Grade, Record
from gma_ref._catalog.store import Store
from gma_ref._theory.bounds import bound_chain
from gma_ref._theory.case import Case
from gma_ref._theory.pattern import Pattern

Standing = Literal["gma", "best-known", "worse", "better", "unknown", "fault"]
_BOUND_SECONDS = 1.0


@dataclass(frozen=True)
class Verdict:
    """`status` is one of:

    gma         proved: no design of the case has less aberration
    best-known  the catalog's pattern, which is not proved best
    worse       a design exists with the same earlier entries and `best` at `entry`
    better      less aberration than the catalog's array, which has `best` at `entry`
    unknown     the case is not in the catalog, and the bounds do not settle it
    fault       the design contradicts something that is marked as proved
    """

    status: Standing
    proved_through: int = 0  #: no design of the case is better on this many first entries
    grade: Grade | None = None  #: the weakest evidence for those entries
    entry: int | None = None  #: the k of the first A_k that differs from the rival's
    best: Fraction | None = None  #: the rival's value there
    lower_bound: Fraction | None = None  #: on the first entry that is not proved
    in_catalog: bool = False

    @property
    def improves_catalog(self) -> bool:
        """Whether the catalog has an array of this case, and this design beats it."""
        return self.in_catalog and self.entry is not None and self.status in ("gma", "better")


def judge(case: Case, pattern: Pattern, store: Store) -> Verdict:
    """The verdict on a design of this case whose pattern has been measured."""
    record = store.get(case)
    if record is None:
        return _without_record(case, pattern)
    rival = record.design.pattern
    refuted = rival == record.pattern and refutes(pattern, record)
    if not refuted:
        require_sound(record)
        record = without_false_lemmas(record, store.get)
    differing = (k for k in range(case.factors) if pattern.scaled[k] != rival.scaled[k])
    same = next(differing, case.factors)
    entry, best = (same + 1, rival[same]) if same < case.factors else (None, None)
    if refuted:
        return Verdict("fault", entry=entry, best=best, in_catalog=True)
    proved = min(same, record.optimality.proved_through)
    grade = _weakest(record, proved)
    if pattern < rival:
        through, floor = _meet_bounds(case, pattern, proved)
        status = _standing(pattern, through, floor, "better")
        return Verdict(status, through, grade or _exact(through), entry, best, floor, True)
    bound = record.optimality.lower_bound
    floor = Fraction(bound.value) if bound and bound.entry == proved + 1 else None
    status = "worse" if entry else "gma" if proved == case.factors else "best-known"
    return Verdict(status, proved, grade, entry, best, floor, True)


def _without_record(case: Case, pattern: Pattern) -> Verdict:
    if pattern.resolution is None:
        return Verdict("gma", case.factors, "bound")
    if case.runs % case.full_factorial == 0:  # copies of the full factorial have no words
        zeros = pattern.strength
        return Verdict("worse", zeros, _exact(zeros), zeros + 1, Fraction(0), Fraction(0))
    # A_1 is least when each column is as level as it can be, and each can be so on its own.
    least = Fraction(sum(case.runs % s * (s - case.runs % s) for s in case.levels), case.runs**2)
    if pattern[0] > least:
        return Verdict("worse", entry=1, best=least, lower_bound=least)
    through, floor = _meet_bounds(case, pattern, 1)
    status = _standing(pattern, through, floor, "unknown")
    return Verdict(status, through, "bound", lower_bound=floor)


def _meet_bounds(case: Case, pattern: Pattern, proved: int) -> tuple[int, Fraction | None]:
    """How far exact bounds carry a proof of the first entries, and the bound on the next."""
    for bound in bound_chain(pattern, case, proved, _BOUND_SECONDS):
        if bound.value != pattern.scaled[proved]:
            return proved, Fraction(bound.value, case.runs**2)
        proved += 1
    return proved, None


def _standing(pattern: Pattern, proved: int, floor: Fraction | None, open_: Standing) -> Standing:
    if proved == len(pattern):
        return "gma"
    return "fault" if floor is not None and pattern[proved] < floor else open_


def _weakest(record: Record, entries: int) -> Grade | None:
    grades = [step.grade for step in record.optimality.evidence if step.first <= entries]
    return min(grades, key=GRADE_RANK.__getitem__) if grades else None


def _exact(entries: int) -> Grade | None:
    return "bound" if entries else None
