"""One complete search, along a plan that is proved to miss nothing."""

import math
from dataclasses import dataclass

from gma_ref._catalog.bounding import chosen, contradiction, prefixes
from gma_ref._catalog.evidence import ENUMERATION
from gma_ref._catalog.record import Evidence, Lemma, Search, weakest
from gma_ref._errors import InputError
from gma_ref._generate.proofs.enumeration.contest import Contest, rival_limit
from gma_ref._generate.proofs.enumeration.extension.steps import (
    safe_orders,
    tie_weight,
    within_limits,
)
from gma_ref._generate.proofs.enumeration.planning.plan import Plan, covers, support
from gma_ref._generate.proofs.enumeration.planning.planner import Experience, Planner
from gma_ref._generate.proofs.enumeration.tree import Part, Tree
from gma_ref._theory.bounds.projection import level_through
from gma_ref._theory.bounds.subcases import MAX_SUBCASES, SubCases, subcase_count
from gma_ref._theory.design import Design

UNIT = 750_000  #: operations in a unit of work, which is about a millisecond
_RISE, _MOST_RISE = 0.3, 10  # the arrays that cost most are few, so a short search misses them
_NOTABLE = 300  # units from which a record keeps the plan


@dataclass(frozen=True)
class Route:
    """All that a search needs besides the design."""

    through: int
    orders: int  #: 2 if ties on the first open entry are pruned by the second, else 1
    plan: Plan
    lemmas: tuple[Lemma, ...]
    plain: bool = False  #: whether a replay would choose this plan unasked

    def evidence(self, work: int) -> Evidence:
        """For a search that has run to its end, in so many units."""
        grade = weakest("enumeration", *(lemma.grade for lemma in self.lemmas))
        notable = self.lemmas or work >= _NOTABLE or not self.plain
        search = Search(work, self.plan.spelled()) if notable else None
        return Evidence(1, self.through, grade, ENUMERATION, None, self.lemmas, search)


def recorded_route(through: int, plan: Plan, lemmas: tuple[Lemma, ...]) -> Route:
    return Route(through, max(map(len, plan.limits.values()), default=1), plan, lemmas)


class Router:
    """Makes routes for one design, and better ones as it learns from their searches."""

    def __init__(
        self,
        design: Design,
        through: int,
        orders: int,
        lemmas: tuple[Lemma, ...],
        past: Experience | None,
    ) -> None:
        self._case, self._through, self._orders = design.case, through, orders
        self._t = t = level_through(design.case, design.pattern.scaled)
        self._lemmas = lemmas if subcase_count(design.case.levels) <= MAX_SUBCASES else ()
        self._subcases = SubCases(design.runs, t, orders, prefixes(self._lemmas))
        self._limit = rival_limit(design, t, through, orders)
        self.planner = Planner(self._subcases, design.case.levels, self._limit, past)

    @property
    def plain(self) -> Route:
        return self.route(self.planner.plan(plain=True), plain=True)

    def accepts(self, plan: Plan) -> bool:
        suits = all(len(limit) == self._orders for limit in plan.limits.values())
        return suits and covers(plan, self._subcases, self._case.levels, self._limit)

    def route(self, plan: Plan, plain: bool = False) -> Route:
        needed = support(plan, self._subcases, self._case.levels, self._limit)
        lemmas = chosen(self._lemmas, needed, self._t + self._orders)
        return Route(self._through, self._orders, plan, lemmas, plain)


class Stage:
    """`design` has its columns in ascending order. With `part`, only that part is searched."""

    def __init__(self, design: Design, route: Route, part: Part | None = None) -> None:
        case, scaled, orders = design.case, design.pattern.scaled, route.orders
        t = level_through(case, scaled)
        if not (
            t < route.through <= safe_orders(case)
            and within_limits(case, t)
            and (orders == 1 or (orders == 2 and tie_weight(case, t)))
            and all(len(limit) == orders for limit in route.plan.limits.values())
            and not (route.lemmas and subcase_count(case.levels) > MAX_SUBCASES)
        ):
            raise InputError("Its plan does not suit the case.")
        self.route, self.spent = route, 0
        self.contest = Contest(design, t, route.through, orders)
        subcases = SubCases(case.runs, t, orders, prefixes(route.lemmas))
        if subcases.least(case.levels) > subcases.excesses(case, scaled):
            raise contradiction(case, design.pattern)
        if not covers(route.plan, subcases, case.levels, self.contest.limit):
            raise InputError("Its plan could miss a better design.")
        self.tree = Tree(case, t, route.plan, self.contest, part)
        self._task = self.tree.search()

    def step(self) -> int | None:
        """A short piece, and its operations. None once the task has ended, for whatever reason."""
        operations = next(self._task, None)
        self.spent += operations or 0
        return operations

    @property
    def estimate(self) -> float:
        """Of all its operations, those done included."""
        return max(sum(each.work for each in self.tree.figures().values()), self.spent)

    @property
    def remaining(self) -> float:
        return self.estimate - self.spent

    @property
    def feared(self) -> float:
        """What remains, raised by as much as estimates tend to rise while their searches go on."""
        remaining = self.remaining
        return remaining * min(math.pow(1 + remaining / (self.spent + 1), _RISE), _MOST_RISE)
