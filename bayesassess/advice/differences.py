"""Why the posterior's advice differs from the deterministic method's, in one sentence for each scenario.

The difference in a scenario's ABC is split into four parts, and the largest in its direction is named:

- F: the posterior's F in place of the other, both taken from the deterministic stock.
- Recruits and survivors: the posterior's median stock in place of the deterministic one, at that F, for the year
  classes that recruit after the assessment and for those already in it.
- Spread: the rest, which arises because the ABC is a mean over replicates whose catches are skewed.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..errors import spans
from ..fit import thin
from ..messages import Message, message
from .projector import Projector
from .reference.basis import Curves, basis_of
from .rules.rule import Scenario

LARGE_RATIO = 1.15  # of the larger ABC to the smaller
SMALL_CATCH = 0.02  # of the mean landings: a difference below this is never large
OPPOSITE_RATIO = 1.25  # of the larger F to the smaller, each as a multiple of its own current F


class AbcYear(NamedTuple):
    """One scenario's ABC year, under one method."""

    projector: Projector
    scenario: Scenario
    abc: float
    median_catch: float
    median_f: np.ndarray  # by age or category
    f_over_current: float
    numbers_before: np.ndarray  # the mean numbers of the year before

    @classmethod
    def of(cls, projector: Projector, scenario: Scenario) -> "AbcYear":
        outcome = projector.project(scenario, until=projector.abc_year)
        mean_f = outcome.f[-1]
        last_assessed = projector.draws["numbers"].values[:, -1, : outcome.numbers.shape[1]].mean(axis=0)
        return cls(
            projector=projector,
            scenario=scenario,
            abc=float(outcome.abc[-1]),
            median_catch=float(np.median(outcome.catch[-1])),
            median_f=mean_f * np.median(outcome.total_f[-1]) / max(mean_f.sum(), 1e-300),
            f_over_current=float(mean_f.mean() / projector.f_current.mean()),
            numbers_before=[last_assessed, *outcome.numbers][-2],
        )

    def catch(self, f: np.ndarray, groups: np.ndarray | slice = slice(None)) -> float:
        """Return the median catch that `f` would take from some ages or categories."""
        return float(np.median(self.projector.abc_year_stock.fishable(f)[:, groups].sum(axis=1)))

    def catch_by_group(self, f: np.ndarray) -> np.ndarray:
        return np.median(self.projector.abc_year_stock.fishable(f), axis=0)

    @property
    def median_f_over_current(self) -> float:
        return float(self.median_f.mean() / np.median(self.projector.f_current.mean(axis=1)))


def paired_scenarios(posterior: Projector, deterministic: Projector) -> list[tuple[AbcYear, AbcYear]]:
    """Return the ABC year under both methods, for the headline scenario and then for every other.

    Rows that are multiples of one F differ for the same reason, so one stands for them: the headline, or the limit.
    """
    theirs = {scenario.label: scenario for scenario in deterministic.scenarios}
    ours = sorted(posterior.scenarios, key=lambda s: (s is not posterior.headline, s.level == "target"))
    by_name: dict[str, Scenario] = {}
    for scenario in ours:
        if scenario.label in theirs:
            by_name.setdefault(scenario.name, scenario)
    return [(AbcYear.of(posterior, s), AbcYear.of(deterministic, theirs[s.label])) for s in by_name.values()]


def _ratio(first: float, second: float) -> float:
    return max(first, second) / max(min(first, second), 1e-300)


def _tonnes(value: float) -> float:
    """Return tonnes to the three figures that the report gives."""
    return float(f"{value:.3g}")


def scenario_in_words(scenario: Scenario) -> str:
    """Return a scenario's label, in which a level of the ABC cannot be taken for a threshold of SSB."""
    if scenario.level in ("limit", "target"):
        return message("scenario_at_abc_level", name=scenario.name, level=scenario.level)
    return scenario.label


def _name_of_group(side: AbcYear, position: int) -> str:
    """Return the name that an age or a category has in the last year."""
    model = side.projector.model
    names, _ = model.life_cycle.groups(model, side.projector.draws["F"])
    return names[position].rpartition(" / ")[2]


def _why_f_differs(ours: AbcYear, theirs: AbcYear) -> Message:
    if ours.scenario.goal_tonnes and theirs.scenario.goal_tonnes:
        return message(
            "cause_goal",
            goal=_tonnes(ours.scenario.goal_tonnes),
            their_goal=_tonnes(theirs.scenario.goal_tonnes),
            multiple=ours.f_over_current,
            their_multiple=theirs.f_over_current,
        )
    f = ours.median_f.mean()
    their_f = theirs.median_f.mean()
    reference_f, their_reference_f = (np.median(side.scenario.f.mean(axis=-1)) for side in (ours, theirs))
    by_reference = _ratio(reference_f, their_reference_f)
    by_rule = _ratio(f * their_reference_f, their_f * reference_f)
    if max(by_reference, by_rule) < np.sqrt(LARGE_RATIO):
        return message("cause_selectivity")
    if by_reference >= by_rule:
        return message("cause_reference_f", f=reference_f, their_f=their_reference_f)
    stock = ours.projector.abc_year_stock
    year = stock.year - 1 if stock.spawns_after_fishing else stock.year
    ssb, their_ssb = (np.median(side.projector.abc_year_stock.rule_ssb()) for side in (ours, theirs))
    return message(
        "cause_rule", f=f, their_f=their_f, year=year, ssb=_tonnes(ssb), their_ssb=_tonnes(their_ssb)
    )


def _why_recruits_differ(ours: AbcYear, theirs: AbcYear, is_new: np.ndarray, ratio: float) -> Message:
    """Return whether it is the curve or the spawners that give `ratio` times the catch from coming recruits."""
    abc_year = ours.projector.abc_year
    years = spans(abc_year - np.flatnonzero(is_new))
    ssb, their_ssb = (np.median(side.projector.abc_year_stock.last_ssb) for side in (ours, theirs))
    our_curve = Curves(ours.projector.draws)
    at_their_ssb = np.median(our_curve(their_ssb))
    by_curve = at_their_ssb / np.median(Curves(theirs.projector.draws)(their_ssb))
    by_spawners = np.median(our_curve(ssb)) / at_their_ssb
    shares = np.log(np.clip([by_curve, by_spawners], 1e-300, None)) / np.log(max(ratio, 1e-300))
    if shares.max() < 1 / 3:
        return message("cause_recruits", years=years, ratio=ratio)
    if shares.argmax() == 0:
        return message("cause_recruits_per_spawner", years=years, ratio=by_curve)
    biology = basis_of(ours.projector.model, thin(ours.projector.draws, 1)).biology
    gain = (ours.numbers_before - theirs.numbers_before) * biology.spawning_weight(0.0).ravel()
    age = _name_of_group(ours, int((gain * np.sign(ssb - their_ssb)).argmax()))
    return message(
        "cause_spawners",
        years=years,
        year=abc_year - 1,
        ssb=_tonnes(ssb),
        their_ssb=_tonnes(their_ssb),
        age=age,
    )


def _why_survivors_differ(ours: AbcYear, theirs: AbcYear, is_old: np.ndarray, ratio: float) -> Message:
    """Return the age or category that holds most of the difference."""
    gain = ours.catch_by_group(ours.median_f) - theirs.catch_by_group(ours.median_f)
    group = _name_of_group(ours, int(np.where(is_old, gain * np.sign(ratio - 1), -np.inf).argmax()))
    if "age" in ours.projector.draws.dims:
        group = message("fish_of_age", age=group, year=ours.projector.abc_year)
    return message("cause_survivors", ratio=ratio, group=group)


def _main_cause(ours: AbcYear, theirs: AbcYear) -> Message:
    f = ours.median_f
    is_new = ours.projector.abc_year_stock.unassessed()
    parts = {
        "f": theirs.catch(f) - theirs.catch(theirs.median_f),
        "recruits": ours.catch(f, is_new) - theirs.catch(f, is_new),
        "survivors": ours.catch(f, ~is_new) - theirs.catch(f, ~is_new),
    }
    difference = ours.abc - theirs.abc
    parts["spread"] = difference - sum(parts.values())
    largest = max(parts, key=lambda name: parts[name] * np.sign(difference))
    if largest == "f":
        return _why_f_differs(ours, theirs)
    if largest == "spread":
        return message(
            "cause_spread", median=_tonnes(ours.median_catch), their_median=_tonnes(theirs.median_catch)
        )
    groups = is_new if largest == "recruits" else ~is_new
    ratio = ours.catch(f, groups) / max(theirs.catch(f, groups), 1e-300)
    why = _why_recruits_differ if largest == "recruits" else _why_survivors_differ
    return why(ours, theirs, groups, ratio)


def explanation(ours: AbcYear, theirs: AbcYear) -> Message | None:
    """Return a sentence that names the main cause of a large difference in the ABC, or None if there is none."""
    small = SMALL_CATCH * np.nanmean(ours.projector.model.stock.landings)
    if _ratio(ours.abc, theirs.abc) < LARGE_RATIO or abs(ours.abc - theirs.abc) < small:
        return None
    return message(
        "catch_differs_because",
        scenario=scenario_in_words(ours.scenario),
        catch=_tonnes(ours.abc),
        their_catch=_tonnes(theirs.abc),
        cause=_main_cause(ours, theirs),
    )


def goal_notes(pairs: list[tuple[AbcYear, AbcYear]]) -> Iterator[Message]:
    """Yield the goal of each scenario that has one, in tonnes under both methods."""
    for ours, theirs in pairs:
        if ours.scenario.goal_tonnes and theirs.scenario.goal_tonnes:
            yield message(
                "goal_under_both_methods",
                scenario=ours.scenario.name,
                year=ours.projector.future.years[-1],
                goal=_tonnes(ours.scenario.goal_tonnes),
                their_goal=_tonnes(theirs.scenario.goal_tonnes),
            )


def _are_opposite(multiple: float, other: float) -> bool:
    lower, higher = sorted([multiple, other])
    return lower < 1 - 1e-6 and higher > 1 + 1e-6 and _ratio(lower, higher) >= OPPOSITE_RATIO


def _opposite_move(ours: AbcYear, theirs: AbcYear) -> Message:
    moves = [message("raises_f"), message("lowers_f")]
    move, their_move = moves if ours.f_over_current > 1 else moves[::-1]
    values = {
        "scenario": ours.scenario.name if ours.scenario.level else ours.scenario.label,
        "move": move,
        "their_move": their_move,
        "multiple": ours.f_over_current,
        "their_multiple": theirs.f_over_current,
    }
    if not (ours.scenario.goal_tonnes and theirs.scenario.goal_tonnes):
        return message("f_moves_the_other_way", **values)
    goal = _tonnes(ours.scenario.goal_tonnes)
    their_goal = _tonnes(theirs.scenario.goal_tonnes)
    remedy = message("state_goal_in_tonnes") if goal != their_goal else message("compare_the_two_forecasts")
    return message("goal_moves_f_the_other_way", goal=goal, their_goal=their_goal, remedy=remedy, **values)


def opposite_moves(pairs: list[tuple[AbcYear, AbcYear]]) -> Iterator[Message]:
    """Yield a warning for each scenario that raises F under one method and lowers it under the other."""
    for ours, theirs in pairs:
        # A few replicates that can barely yield their catch can carry the mean F, so the median must agree.
        by_median = _are_opposite(ours.median_f_over_current, theirs.median_f_over_current)
        if by_median and _are_opposite(ours.f_over_current, theirs.f_over_current):
            yield _opposite_move(ours, theirs)
