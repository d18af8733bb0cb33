"""`gma-ref sweep`: solve many cases into the catalog."""

import math
import re
from pathlib import Path
from typing import Annotated

import typer

from gma_ref._catalog.store import open_store, writable_store
from gma_ref._cli.options.caret import warn_of_lost_caret
from gma_ref._cli.options.common import Data
from gma_ref._errors import InputError, NotFoundError
from gma_ref._theory.case import spell_levels


def _parse_budget(text: str) -> float:
    parts = re.fullmatch(r"([0-9]{1,9}(?:\.[0-9]{1,9})?) ?([smh]?)", text.strip().lower())
    if not parts or not float(parts[1]):
        raise InputError(f"Cannot read {text[:60]!r} as a budget. Write 900, 15m or 2h.")
    return float(parts[1]) * {"m": 60, "h": 3600}.get(parts[2], 1)


def sweep(
    families: Annotated[
        list[str] | None,
        typer.Option("--family", metavar="NAME", help="A family of scope.toml, a tier, or all."),
    ] = None,
    cases: Annotated[
        list[str] | None,
        typer.Option("--case", metavar="CASE", help='Runs, then levels: "18 2 3^7".'),
    ] = None,
    file: Annotated[
        Path | None, typer.Option("--cases", metavar="FILE", help="A file with one case a line.")
    ] = None,
    runs: Annotated[
        str | None, typer.Option(metavar="RANGE", help="Only these run sizes: 24, 12-36, 8,16.")
    ] = None,
    seconds: Annotated[
        float,
        typer.Option(
            "--time", metavar="SECONDS", help="For each case in each pass, or first visit."
        ),
    ] = 2.0,
    budget: Annotated[
        str | None,
        typer.Option(
            metavar="TIME", help="Share this much core time among the cases: 900, 15m or 2h."
        ),
    ] = None,
    prove: Annotated[
        bool, typer.Option("--prove", help="Only prove the stored arrays, the cheapest first.")
    ] = False,
    passes: Annotated[
        int, typer.Option(min=1, metavar="N", help="Each further pass takes the next seed.")
    ] = 1,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="Of the first pass.")] = 0,
    jobs: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Cases at once. Default: one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    only_list: Annotated[
        bool, typer.Option("--list", help="Print the chosen cases, and solve nothing.")
    ] = False,
    data: Data = None,
) -> None:
    """Solve many cases in parallel, and store each better pattern or stronger proof.

    Takes the core tier unless cases are named. Proven cases are skipped, and the same command
    resumes a sweep that was stopped. Exits 1 if a case failed or the sweep was stopped.

    \b
    Examples:
      gma-ref sweep --family grid --runs 8-16 --time 1
      gma-ref sweep --family all --budget 2h
      gma-ref sweep --prove --budget 1h
      gma-ref sweep --case "20 2^6 5" --case L18 --passes 3 --data my-catalog
    """
    from gma_ref._generate.sweep.scope import family_cases, parse_numbers
    from gma_ref._generate.sweep.selection import named_cases, scope_of

    if not (math.isfinite(seconds) and seconds > 0):
        raise InputError(f"--time is a number of seconds above 0, not {seconds}.")
    total = None if budget is None else _parse_budget(budget)
    if (total or prove) and passes != 1:
        raise InputError(
            "--budget and --prove decide how often a case is tried. Leave out --passes."
        )
    for text in cases or ():
        warn_of_lost_caret(re.sub("^[0-9]+[,:]", "", text))
    store = open_store() if only_list and data is None else writable_store(data)
    chosen = named_cases(cases or (), file)
    for name in families or (() if cases or file else ("core",)):
        chosen |= family_cases(scope_of(store), name)
    if runs is not None:
        sizes = set(parse_numbers(runs))
        chosen = {case for case in chosen if case.runs in sizes}
    if not chosen:
        raise NotFoundError("No case is chosen. Widen --runs, or name other cases.")
    if only_list:
        print(*(f"{case.runs} {spell_levels(case.levels)}" for case in sorted(chosen)), sep="\n")
        return
    if prove and chosen.isdisjoint(store.cases()):
        raise NotFoundError(
            f"{store.shown} has no array of the chosen cases, and --prove searches for none. "
            "Check --data, or sweep without --prove first."
        )
    from gma_ref._cli.reports.sweep_progress import run_sweep

    if not run_sweep(
        store, chosen, range(seed, seed + passes), seconds, total, jobs, scheduler, prove
    ):
        raise typer.Exit(1)
