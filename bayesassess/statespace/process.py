"""Fishing and survival of an age-structured stock."""

from typing import Any

import pymc as pm
import pytensor.tensor as pt

from .parts import Parts

# Affects only how fast the sampler mixes, not the posterior.
RESOLVED_AMPLITUDE = 0.3


def _selectivity(parts: Parts) -> Any:
    """Log selectivity by year and age: a mean pattern, and a random walk around it for each age.

    The walk is written as a sum of cosine waves, whose amplitudes are nearly independent in the posterior.
    """
    steps = parts.parameter("selectivity_step", "step_age")
    sd = parts.parameter("selectivity_sd", "selectivity_group")[parts["selectivity_group_of"]]
    amplitude_sd = parts["wave_sd"][:, None] * sd
    # Waves that the data resolve are sampled centred and the rest non-centred, so neither makes a funnel.
    spread = pt.sqrt(1 + (amplitude_sd / RESOLVED_AMPLITUDE) ** 2)
    raw = pm.Normal("selectivity_wave", 0, spread, dims=("wave", "fished_age"))
    deviation = parts["waves"] @ (raw * amplitude_sd / spread)
    pattern = deviation + pt.concatenate([pt.zeros(1), pt.cumsum(steps)])
    # Centred on the ages that make up the landings, so that landings inform overall F alone.
    return pattern - (pattern * parts["age_importance"]).sum(axis=1, keepdims=True)


def fishing_mortality(parts: Parts) -> Any:
    f = pt.exp(parts.overall_f()[:, None] + (_selectivity(parts) if parts.has("selectivity_step") else 0))
    if parts.has("selectivity_step"):
        f = f.ravel()[parts["f_cell"]]  # the oldest ages share a column
    f = pm.Deterministic("F", f * parts["open_years"][:, None], dims=("year", "age"))
    if parts.has("mean_f"):
        median, sd = parts.prior_values("mean_f")
        pm.Potential("mean_f", pm.logp(pm.Normal.dist(pt.log(median), sd), pt.log(f.mean())))
    return f


def natural_mortality(parts: Parts) -> Any:
    return parts["m"] * parts.parameter("m_multiplier") if parts.has("m_multiplier") else parts["m"]


def total_mortality(parts: Parts, f: Any, m: Any) -> Any:
    """F + M, less survival noise whose multiplier has mean one."""
    if not parts.structure.survival_noise:
        return f + m
    sd = parts.parameter("survival_sd") if parts.has("survival_sd") else parts["fixed_survival_sd"]
    return f + m - sd * pm.Normal("survival_shock", dims=("year", "age")) + sd**2 / 2
