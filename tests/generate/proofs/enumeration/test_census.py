import math

import pytest

from gma_ref._generate.kernels.clock import Clock
from gma_ref._generate.proofs.enumeration import (
    Existence,
    count_classes,
    exists_with_strength,
    memory,
)
from gma_ref._theory.case import Case

# (runs, levels, strength, classes), from complete enumerations with OApackage 2.7.21.
CLASSES = [
    (8, "2^4", 2, 2),
    (8, "2^8", 2, 0),
    (12, "2^3 3", 2, 3),
    (12, "2^5 3", 2, 0),
    (16, "2^15", 2, 5),
    (16, "2^8 4", 2, 110),
    (16, "2 4^5", 2, 0),
    (18, "3^6", 2, 8),
    (18, "2 3^7", 2, 3),
    (20, "2^7", 2, 474),
    (24, "2^3 3 4", 2, 6412),
    (24, "2^4 4 6", 2, 2060),
    (25, "5^3", 2, 2),
    (32, "2^12", 3, 23),
    (36, "2^3 3^2", 3, 0),
    (54, "3^6", 3, 0),
    (64, "2^5 4^3", 3, 126),
    (72, "2^3 3 6", 3, 265),
    (96, "2^7", 4, 4),
]


@pytest.mark.parametrize(("runs", "levels", "strength", "classes"), CLASSES)
def test_class_counts_and_existence(runs, levels, strength, classes):
    case = Case(runs, levels)
    assert count_classes(case, strength, Clock(math.inf)) == classes
    existence = exists_with_strength(case, strength, Clock(math.inf))
    if classes:
        assert (existence.answer, existence.design.case) == ("yes", case)
        assert existence.design.pattern.strength >= strength
    else:
        assert existence == Existence("no")


def test_a_level_array_is_not_taken_for_an_orthogonal_one():
    assert exists_with_strength(Case(6, "2^3"), 2, Clock(math.inf)) == Existence("no")
    assert exists_with_strength(Case(8, "2^2"), 3, Clock(math.inf)) == Existence("no")


def test_an_unfinished_search_gives_no_answer():
    clock = Clock(math.inf)
    assert exists_with_strength(Case(512, "2^20"), 3, clock) == Existence("unknown")
    clock.stop()
    assert exists_with_strength(Case(12, "2^5 3"), 2, clock) == Existence("unknown")
    assert count_classes(Case(12, "2^5 3"), 2, clock) is None


def test_no_count_is_given_once_isomorphs_may_be_missed(monkeypatch):
    monkeypatch.setattr(memory, "_MAX_BYTES", 1000)
    assert count_classes(Case(16, "2^7"), 2, Clock(math.inf)) is None
