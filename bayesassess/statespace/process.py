"""How the stock changes: fishing, survival and recruitment. The numbers in brackets are equations of docs/model.md.

Tables are by year and age. Numbers are thousands, weights kg, and biomass tonnes.
"""

from types import ModuleType

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from ..population import curves
from ..population.arrays import Array
from ..population.catch import surviving_share
from ..population.cohorts import numbers_at_age
from ..population.errors import SURVIVAL_EFFECT_RHO
from ..population.per_recruit import Biology
from .age_priors import AgePriors
from .priors import Priors
from .support.corner import corner_within
from .support.layout import CurveParameters, Fishery, Recruits, Survival
from .support.survival import less_noise, less_noise_and_effect
from .support.variables import Tensor, dimension, log_normal_of, multiplier, shocks, state, variable
from .support.walks import age_walks, persistent_effect, random_walk, year_by_year

# The log sd of recruits that are not behind the curve, as when their parents lived before the first year.
OFF_CURVE_SD = 1.5
# The degrees of freedom of heavy-tailed steps in log F. Effort usually moves little, but a new quota can halve it.
F_STEP_FREEDOM = np.float64(4)


def overall_f(priors: Priors, heavy_tails: bool, start: np.ndarray, by: str | None = None) -> Tensor:
    """Return the log of overall F by year, with one walk for each label of the dimension `by`."""
    scale = variable(priors.f_step_sd, by)
    step = pm.StudentT.dist(F_STEP_FREEDOM, sigma=scale) if heavy_tails else pm.Normal.dist(0, scale)
    return random_walk("log_overall_f", priors.f_start, step, start, by)  # (1)


def fishing_mortality(fishery: Fishery, priors: AgePriors) -> Tensor:
    """Return F. It is zero in a closed year, and the ages beyond `fishery.ages` share the F of the last."""
    log_f = overall_f(priors, fishery.heavy_tails, fishery.start_overall)[:, None]
    if priors.selectivity_step and priors.selectivity_sd:
        steps = variable(
            priors.selectivity_step, dimension("step_age", fishery.ages[1:]), fishery.start_steps
        )
        mean_pattern = pt.concatenate([pt.zeros(1), pt.cumsum(steps)])  # (2)
        step_sd = variable(priors.selectivity_sd, dimension("selectivity_group", ["youngest", "older"]))
        deviation = age_walks(
            "selectivity_wave", step_sd[0], step_sd[1], fishery.n_years, fishery.ages
        )  # (3)
        selectivity = mean_pattern + deviation
        # It is centred on the ages that make up the landings, so that the landings inform overall F alone.
        centre = (selectivity * fishery.share_of_landings).sum(axis=1, keepdims=True)
        log_f = log_f + (selectivity - centre)  # (4)
    f = pm.Deterministic("F", fishery.at_every_age(pt.exp(log_f)), dims=("year", "age"))
    if priors.mean_f:
        pm.Potential("mean_f", pm.logp(log_normal_of(priors.mean_f), pt.log(f.mean())))
    return f


def natural_mortality(given: np.ndarray, priors: AgePriors) -> Tensor:
    """Return M: as the data give it, or times an estimated multiplier."""
    if priors.m_multiplier:
        return multiplier(priors.m_multiplier) * given  # (5)
    return pt.as_tensor(given)


def total_loss(f: Tensor, m: Tensor, survival: Survival, priors: AgePriors) -> Tensor:
    """Return z, all that thins a cohort: F + M, less noise in log survival. The noise leaves mean survival as it is."""
    sd = variable(priors.survival_sd) if priors.survival_sd else survival.fixed_sd
    effect_sd = variable(priors.survival_effect_sd) if priors.survival_effect_sd else 0.0
    z = f + m + sd**2 / 2 + effect_sd**2 / 2
    # These two are (6) and (7) in a form that mixes far better when mortality is uncertain. It needs a known sd.
    if survival.fixed_sd and priors.survival_effect_sd:
        return less_noise_and_effect(z, sd, effect_sd, SURVIVAL_EFFECT_RHO, survival.seen, survival.start)
    if survival.fixed_sd and priors.m_multiplier:
        return less_noise(z, sd, survival.seen, survival.start)
    if priors.survival_sd or survival.fixed_sd:
        z -= sd * shocks("survival_shock", ("year", "age"))  # (6)
    if priors.survival_effect_sd:
        effect = persistent_effect("survival_effect", effect_sd, SURVIVAL_EFFECT_RHO, len(survival.seen))
        z -= effect[:, None]  # (7)
    return z


def first_year(reconstructed: np.ndarray, ages: np.ndarray, priors: AgePriors) -> Tensor:
    """Return the log numbers of the first year, at the ages above the recruits."""
    # Ages that the first plus group has swallowed start almost empty.
    log_numbers = pt.as_tensor(np.log(reconstructed[1:].clip(1e-9 * reconstructed.max())))
    if not priors.initial_ratio:
        return log_numbers
    return log_numbers + pt.log(variable(priors.initial_ratio, dimension("later_age", ages[1:])))


def cohorts(recruits: Recruits, log_wild: Array, log_first: Array, z: Array, xp: ModuleType = pt) -> Array:
    """Return numbers at age, from each year's recruits, the first year's older ages and the total loss `z`."""
    log_recruits = xp.log(xp.exp(log_wild) + recruits.hatchery) if recruits.hatchery.any() else log_wild
    return numbers_at_age(log_recruits, log_first, z, recruits.diagonals, recruits.plus_group, xp)  # (8)


def spawning_weight(f: Tensor, m: Tensor, biology: Biology) -> Tensor:
    """Return the SSB of one fish that is alive at the start of the year."""
    alive = surviving_share(f, m, biology.f_before_spawning, biology.m_before_spawning, pt)
    return biology.weight * biology.maturity * alive  # (9)


def curve_parameters(recruits: Recruits, breakpoint_ssb: Tensor, priors: AgePriors) -> CurveParameters:
    """Return the curve's a, b, sd and rho. It is sampled by its height, which is nearly independent of b."""
    b = curves.b_from_breakpoint(recruits.curve, breakpoint_ssb)
    height = variable(priors.typical_recruits, recruits.dimension_of("a"))
    height_per_a = curves.recruits(recruits.curve, recruits.typical_ssb, 1.0, b, curves.CORNER, pt)
    a = height / (height_per_a if height.ndim else height_per_a.mean())
    return CurveParameters(
        a=recruits.by_year(pm.Deterministic("curve_a", a, dims=recruits.dimension_of("a"))),
        b=recruits.by_year(pm.Deterministic("curve_b", b, dims=recruits.dimension_of("b"))),
        sd=recruits.by_year(variable(priors.recruit_sd, recruits.dimension_of("sd"))),
        rho=variable(priors.recruit_rho) if priors.recruit_rho else pt.constant(np.float64(0)),
    )


def median_log_recruits(recruits: Recruits, ssb: Array, curve: CurveParameters, xp: ModuleType) -> Array:
    """Return the log recruits that the curve gives with no deviation, from the SSB by year and age."""
    mean = curves.recruits(recruits.curve, recruits.parents(ssb, xp), curve.a, curve.b, curves.CORNER, xp)
    return xp.log(mean) - curves.stationary_variance(curve.sd, curve.rho) / 2  # (10)


def given_last_year(
    recruits: Recruits, log_wild: Array, ssb: Array, curve: CurveParameters, xp: ModuleType
) -> tuple[Array, Array]:
    """Return the mean and sd of each year's log wild recruits, given the years before."""
    median = median_log_recruits(recruits, ssb, curve, xp)
    last_deviation = xp.concatenate([xp.zeros(1), (log_wild - median)[:-1]])
    mean = xp.where(recruits.follows_last_year, median + curve.rho * last_deviation, median)  # (11)
    long_run_sd = xp.sqrt(curves.stationary_variance(curve.sd, curve.rho))
    first_sd = xp.where(recruits.on_curve, long_run_sd, OFF_CURVE_SD)
    return mean, xp.where(recruits.follows_last_year, curve.sd, first_sd)


def wild_recruits(
    recruits: Recruits, log_first: Tensor, z: Tensor, weight: Tensor, priors: AgePriors
) -> Tensor:
    """Return the log of each year's wild recruits. `weight` is the SSB of one fish."""
    if not priors.curve_bend:
        step = pm.Normal.dist(0, variable(priors.recruit_sd))
        return random_walk("log_recruits", priors.typical_recruits, step, recruits.start)  # (12)

    def conditional(xp: ModuleType, log_wild: Array, *inputs: Array) -> tuple[Array, Array]:
        """Recruits depend on an SSB that earlier recruits made."""
        log_first, z, weight, *curve = inputs
        ssb = cohorts(recruits, log_wild, log_first, z, xp) * weight
        return given_last_year(recruits, log_wild, ssb, CurveParameters(*curve), xp)

    if recruits.settings.corner == "within_data":
        # The corner's range depends on the recruits, so their density is added once both exist.
        log_wild = state(pm.Flat("log_recruits", dims="year"), recruits.start)
        ssb = cohorts(recruits, log_wild, log_first, z) * weight
        curve = curve_parameters(recruits, corner_within(recruits, ssb, priors.curve_bend), priors)
        around_curve = pm.Normal.dist(*given_last_year(recruits, log_wild, ssb, curve, pt))
        state(pm.Potential("recruitment", pm.logp(around_curve, log_wild)))
    else:
        curve = curve_parameters(recruits, variable(priors.curve_bend, recruits.dimension_of("b")), priors)
        log_wild = year_by_year("log_recruits", conditional, [log_first, z, weight, *curve], recruits.start)
        ssb = cohorts(recruits, log_wild, log_first, z) * weight
    pm.Deterministic(
        "recruit_deviation", log_wild - median_log_recruits(recruits, ssb, curve, pt), dims="year"
    )
    return log_wild
