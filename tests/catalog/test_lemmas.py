"""Proofs that rest on other records' proofs, and the alarms for bounds that cannot be true."""

import math
from functools import cache

import numpy as np
import pytest
from msgspec.structs import replace
from sample_records import ADA, BEST, FAIR, bounded, edit, put, stored

from gma_ref._catalog import evidence
from gma_ref._catalog.claims import record_faults
from gma_ref._catalog.lemmas import lemma_fault, lemmas_from
from gma_ref._catalog.lookup import fetch
from gma_ref._catalog.record import (
    Evidence,
    Lemma,
    LowerBound,
    decode_record,
    make_record,
)
from gma_ref._catalog.store import Store, record_path
from gma_ref._catalog.verdict import judge
from gma_ref._errors import CatalogFaultError
from gma_ref._generate.candidate import Candidate
from gma_ref._generate.kernels.clock import Clock
from gma_ref._generate.proofs.enumeration import Enumeration
from gma_ref._generate.proofs.ledger import Ledger
from gma_ref._theory.case import Case
from gma_ref._theory.design import Design, normal_order

NEVER = math.inf


@cache
def family():
    """Proven records of 12 runs, 2^3 3^k for k = 2, 3, 4. Each has the ones before as lemmas."""
    records = []
    for case in (Case(12, f"2^3 3^{k}") for k in (2, 3, 4)):
        lemmas = lemmas_from(case, records)
        start = Design(np.transpose([np.arange(12) % s for s in case.levels]), case.levels)
        search = Enumeration(start, Clock(NEVER))
        search.advance(10**6)
        best = normal_order(search.best)
        ledger = Ledger(Candidate(best, "test"), Clock(NEVER), None, lemmas)
        proof = Enumeration(best, Clock(NEVER), None, ledger.optimality.proved_through, lemmas)
        proof.advance(10**6)
        ledger.accept(best.pattern, proof.evidence)
        records.append(make_record(best, ledger.optimality, ADA))
    return records


def linked_step(record):
    return next(k for k, step in enumerate(record.optimality.evidence) if step.lemmas)


def test_a_proof_names_its_lemmas_and_check_follows_them(data, run):
    small, middle, large = family()
    put(data, *family())
    assert [record.format for record in family()] == [1, 2, 2]
    assert middle.case.label in {lemma.label for lemma in large.optimality.lemmas}
    assert decode_record(large.to_json()) == large
    code, out, err = run("check", large.case.label, "--replay", "--jobs", 1)
    assert (code, out.splitlines()[0]) == (0, "Files checked: 3. Faults: 0.")
    assert f"Replaying {small.case.label}" in err


def test_a_broken_link_fails_all_that_rest_on_it(data, run):
    small, middle, large = family()
    put(data, bounded(small.design, through=1), middle, large)
    code, out, _ = run("check", large.case.label)
    assert code == 1 and f"rests on {small.case.label}, whose record does not prove" in out
    assert f"rests on {middle.case.label}, which has no sound record" in out
    (data / record_path(small.case)).unlink()
    assert f"rests on {small.case.label}, which has no sound record" in run("check")[1]


def test_show_and_verify_say_proven_only_while_the_lemmas_are_there(data):
    small, middle, _ = family()
    put(data, small, middle)

    def statuses():
        shown = fetch(Store(data), middle.case).optimality.status
        return shown, judge(middle.case, middle.pattern, Store(data)).status

    assert statuses() == ("proven", "gma")
    (data / record_path(small.case)).unlink()
    assert statuses() == ("best-known", "best-known")


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        ("grade", "bound", "the weakest that it rests on: enumeration"),
        ("lemmas.0.grade", "solver", "the weakest that it rests on: solver"),
        ("lemmas.0.label", "12-2p3-3p3", "not about the entries of a sub-case"),
        ("lemmas.0.label", "16-2p3-3p2", "not about the entries of a sub-case"),
        ("lemmas.0.label", "x", "not about the entries of a sub-case"),
    ],
)
def test_a_doctored_link_fails(data, run, place, value, message):
    small, middle, _ = family()
    edit(put(data, small, middle), f"optimality.evidence.{linked_step(middle)}.{place}", value)
    code, out, _ = run("check")
    assert code == 1 and message in out, out


def test_a_lemma_cannot_claim_more_than_its_record_has():
    small = family()[0]
    lookup = {small.case: small}.get
    assert lemma_fault(Lemma(small.case.label, small.gwlp, "enumeration"), lookup) is None
    assert "enumeration, not bound" in lemma_fault(
        Lemma(small.case.label, small.gwlp, "bound"), lookup
    )
    assert "does not prove" in lemma_fault(Lemma(small.case.label, ("0", "9"), "solver"), lookup)


def test_a_plan_that_could_miss_a_design_is_not_replayed(data, run):
    record = family()[2]
    k = max(k for k, step in enumerate(record.optimality.evidence) if step.search)
    plan = record.optimality.evidence[k].search.plan
    file = put(data, *family())
    edit(
        file, f"optimality.evidence.{k}.search.plan", {edge: [0] * len(plan[edge]) for edge in plan}
    )
    code, out, _ = run("check", "--replay", "--jobs", 1)
    assert code == 1 and "could miss a better design" in out


def test_retracting_a_lemma_retracts_what_rests_on_it(data, run, commit):
    small, middle, large = family()
    file = put(data, large, middle, small)
    commit()
    put(data, bounded(small.design, through=1))
    code, out, _ = run("check", "--base", "HEAD", "--retract")
    assert code == 1 and f"rests on {small.case.label}" in out
    put(data, small)
    code, out, _ = run("add", file, "--author", "A", "--retract", "--time", 0)
    assert (code, out.count("the old proof is withdrawn")) == (0, 3)
    for record in family():
        now = stored(data, record.design)
        assert (now.optimality.status, now.format, now.array) == ("best-known", 1, record.array)
    assert run("check", "--base", "HEAD")[0] == 1
    assert run("check", "--base", "HEAD", "--retract")[0] == 0


def test_the_gate_replays_a_proof_whose_lemmas_or_plan_changed(data, run, commit):
    record = family()[2]
    k = max(k for k, step in enumerate(record.optimality.evidence) if step.search)
    file = put(data, *family())
    commit()
    edit(file, f"optimality.evidence.{k}.search.plan", {})
    code, out, _ = run("check", "--base", "HEAD")
    assert code == 1 and "could miss a better design" in out


def ledger_with_bound(value):
    proof = replace(bounded(FAIR).optimality, lower_bound=LowerBound(3, value, "hearsay"))
    return Ledger(Candidate(FAIR, "test"), Clock(NEVER), proof)


def test_an_array_below_an_inherited_bound_is_a_fault():
    with pytest.raises(CatalogFaultError, match="FAULT IN THE CATALOG"):
        ledger_with_bound("1/2").offer(Candidate(BEST, "test"))
    with pytest.raises(CatalogFaultError, match="FAULT IN THE CATALOG"):
        _ = ledger_with_bound("2").optimality


def test_an_array_that_meets_an_inherited_bound_keeps_that_proof():
    assert ledger_with_bound("1").optimality.evidence[2] == Evidence(3, 3, "bound", "hearsay")


@pytest.mark.parametrize("record", [bounded(BEST), bounded(FAIR, through=0)])
def test_evidence_that_shows_more_than_the_array_has_is_a_fault(monkeypatch, record):
    honest = evidence.check_bound
    monkeypatch.setattr(evidence, "check_bound", lambda *arguments: honest(*arguments) + 1)
    assert "and the array has 0. FAULT IN THE CATALOG" in " ".join(record_faults(record))
