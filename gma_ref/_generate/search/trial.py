"""One trial: its missing columns are searched one after another, and then all together."""

from dataclasses import dataclass, replace

import numpy as np

from gma_ref._generate.candidate import Candidate
from gma_ref._generate.kernels.clock import Clock
from gma_ref._generate.kernels.lanes import WIDTH
from gma_ref._generate.search.objective import Objective
from gma_ref._generate.search.symmetry import Array, Symmetry
from gma_ref._generate.search.tuning import Tuning
from gma_ref._generate.search.walk import Orbits, Walk, measure

_SETUP = 0.6  # units of work, for choosing the trial
_WINDOW = 160  # base runs that move at once; with more, they take turns


@dataclass(frozen=True)
class Trial:
    array: Orbits
    tuning: Tuning
    missing: tuple[int, ...]  #: columns that are still random
    origin: Candidate | None  #: where the other columns came from, unless from a random start


@dataclass(frozen=True)
class Outcome:
    trial: Trial  #: with the best array that was met
    entries: tuple[float, ...]
    work: float


def _stages(objective: Objective, symmetry: Symmetry, missing: tuple[int, ...]) -> list[Array]:
    """The missing columns, most levels first. Those that the group permutes go together."""
    orbits = {orbit[0]: orbit for orbit in symmetry.column_orbits}
    leaders = {first for j in missing for first, orbit in orbits.items() if j in orbit}
    stages = [np.array(orbits[j]) for j in sorted(leaders, key=lambda j: -objective.levels[j])]
    # One column alone has nothing to suit.
    if len(missing) == len(objective.levels) and len(stages) > 1:
        stages[:2] = [np.concatenate(stages[:2])]
    return stages


def _build_up(walk: Walk, array: Orbits, stages: list[Array], work: float) -> Orbits:
    """Search each stage's columns as if the later ones were not there (Xu 2002).

    A search of all columns spends its moves on those with few levels, whose moves cost least.
    """
    end = walk.spent + work
    for done, free in enumerate(stages):
        absent = [j for stage in stages[done + 1 :] for j in stage]
        array = walk.search(array, free, (end - walk.spent) / (len(stages) - done), absent)
    return array


def _in_turns(walk: Walk, array: Orbits, free: Array, work: float) -> Orbits:
    """A few base runs at a time, with the others' orbits frozen."""
    symmetry, base, end = array.symmetry, array.base.copy(), walk.spent + work
    size = max(WIDTH, _WINDOW // 2 // len(symmetry.elements))
    while True:
        moving, resting = np.split(walk.rng.permutation(len(base)), [size])
        rest = replace(symmetry, frozen=Orbits(symmetry, base[resting]).rows)
        base[moving] = walk.search(Orbits(rest, base[moving]), free, 0).base
        walk.spent += rest.frozen.size / 50_000
        if walk.spent >= end or walk.clock.expired:
            return Orbits(symmetry, base)


def run_trial(
    objective: Objective,
    trial: Trial,
    rival: Orbits | None,
    work: float,
    rng: np.random.Generator,
    clock: Clock,
) -> Outcome:
    """`rival` is the best array so far, whose entries are the target."""
    array, every = trial.array, np.arange(len(objective.levels))
    if len(array.base) > _WINDOW:
        walk = Walk(objective, trial.tuning, None, rng, clock)
        array = _in_turns(walk, array, np.array(trial.missing or every), work)
    else:
        walk = Walk(objective, trial.tuning, rival, rng, clock)
        share = trial.tuning.stages if len(trial.missing) == len(every) else 0.7
        if trial.missing and share > 0:
            stages = _stages(objective, array.symmetry, trial.missing)
            array = _build_up(walk, array, stages, work * min(0.5 + share / 2, 0.9))
        array = walk.search(array, every, max(work - walk.spent, work / 10))
    spent = _SETUP + walk.spent + array.base.size * len(array.rows) / 5_000_000
    return Outcome(replace(trial, array=array, missing=()), measure(objective, array), spent)
