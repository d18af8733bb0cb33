"""The links between proofs. A lemma repeats what the record of a sub-case proves."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

from gma_ref._catalog.bounding import extended
from gma_ref._catalog.claims import require_sound
from gma_ref._catalog.record import GRADE_RANK, Grade, Lemma, Record, weakest, with_proof
from gma_ref._catalog.store import Store
from gma_ref._errors import GmaError, InputError
from gma_ref._theory.bounds.projection import level_through
from gma_ref._theory.bounds.subcases import MAX_SUBCASES, is_subcase, kinds, subcase_count
from gma_ref._theory.case import Case

Lookup = Callable[[Case], Record | None]

_SOUND: dict[Case, Record] = {}


def _grade(record: Record, entries: int) -> Grade:
    steps = record.optimality.evidence
    return weakest("bound", *(step.grade for step in steps if step.first <= entries))


def _subcases(case: Case) -> list[Case]:
    """Those that a lemma could be about."""
    sizes = range(2, case.factors) if subcase_count(case.levels) <= MAX_SUBCASES else ()
    return [Case(case.runs, levels) for size in sizes for levels in kinds(case.levels, size)]


def _lemma_of(record: Record) -> Lemma | None:
    """What the record proves beyond the projection bound. A solver's word is not passed on."""
    exact = [step.first - 1 for step in record.optimality.evidence if step.grade == "solver"]
    entries = min(exact, default=record.optimality.proved_through)
    if level_through(record.case, record.pattern.scaled[:entries]) == entries:
        return None
    return Lemma(record.case.label, record.gwlp[:entries], _grade(record, entries))


def _is_sound(record: Record) -> bool:
    """`check` reports a record that is not. A sweep asks about each one many times."""
    if _SOUND.get(record.case) != record:
        try:
            require_sound(record)
        except GmaError:
            return False
        _SOUND[record.case] = record
    return True


def lemmas_for(case: Case, lookup: Lookup) -> tuple[Lemma, ...]:
    """All that a catalog offers for a proof about the case, with every link followed."""
    linked: dict[Case, Record] = {}
    for other in _subcases(case):  # by size, so what a record rests on comes before it
        with suppress(InputError):  # `check` reports a record that cannot be read
            if not (record := lookup(other)) or not _lemma_of(record):
                continue
            if _is_sound(record) and not any(link_faults(record, linked.get)):
                linked[other] = record
    return lemmas_from(case, linked.values())


def lemmas_from(case: Case, records: Iterable[Record]) -> tuple[Lemma, ...]:
    """What these records, if sound, prove about the case's sub-cases, or take from others."""
    found: dict[Case, Lemma] = {}
    for record in records:
        offered = filter(None, (_lemma_of(record), *record.optimality.lemmas))
        for lemma in offered:
            if is_subcase(lemma.case, case) and lemma.grade != "solver" and _is_sound(record):
                found[lemma.case] = max(
                    found.get(lemma.case, lemma), lemma, key=lambda one: len(one.gwlp)
                )
    return tuple(found[other] for other in sorted(found))


def lemma_fault(lemma: Lemma, lookup: Lookup) -> str | None:
    """How the lemma's own record fails to bear it out, if it does."""
    record, entries = lookup(lemma.case), len(lemma.gwlp)
    if record is None:
        return "which has no sound record"
    if record.optimality.proved_through < entries or record.gwlp[:entries] != lemma.gwlp:
        return f"whose record does not prove {', '.join(lemma.gwlp)}"
    if GRADE_RANK[grade := _grade(record, entries)] < GRADE_RANK[lemma.grade]:
        return f"whose proof has the grade {grade}, not {lemma.grade}"
    return None


def link_faults(record: Record, lookup: Lookup) -> Iterator[str]:
    for lemma in record.optimality.lemmas:
        if fault := lemma_fault(lemma, lookup):
            yield f"Its proof rests on {lemma.label}, {fault}."


def dependents(store: Store, cases: Iterable[Case]) -> list[Case]:
    """The cases that have any of these as a sub-case, fewest factors first."""
    cases = list(cases)
    above = (
        [big for big in store.cases() if any(is_subcase(case, big) for case in cases)]
        if cases
        else []
    )
    return sorted(above, key=lambda case: case.factors)


def without_false_lemmas(record: Record, lookup: Lookup) -> Record:
    """The record, with its proof cut where that rests on a lemma that no longer holds."""
    if not any(link_faults(record, lookup)):
        return record
    steps = []
    for step in record.optimality.evidence:
        if any(lemma_fault(lemma, lookup) for lemma in step.lemmas):
            break
        steps.append(step)
    return with_proof(record, extended(record.case, record.pattern, steps))
