"""run.json"""

import platform
from importlib.metadata import version

import numpy as np

from ..advice.comparison import Comparison
from ..advice.managers.shortcut import error_sd
from ..advice.result import Advice
from ..inputs.settings.model_file import merge
from ..inputs.settings.section import Keys
from ..statespace.interface import prior_table
from ..storage import FORMAT_VERSION, draws_digest
from .text import Result, all_notes, fit_in

LIBRARIES = (
    "bayesassess",
    "pymc",
    "pytensor",
    "nutpie",
    "arviz",
    "numba",
    "numpy",
    "scipy",
    "pandas",
    "xarray",
)
_CONVERGENCE = ("max_rhat", "min_ess_bulk", "min_ess_tail", "divergences", "attempts", "problems")


def _plain(value: object) -> object:
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not np.isfinite(value) else value


def _of_advice(advice: Advice, settings: Keys) -> Keys:
    """Defaults that are worked out from the data are recorded as the values that they took."""
    model, prospect = advice.model, advice._prospect
    taken = model.life_cycle.defaults(model, advice._reference.draws) | {
        "harvest_rule": {"goal_year": advice.goal_year}
    }
    if advice.evaluation:
        taken["projection"] = {"error_sd": error_sd(prospect.future)}
    estimated = advice.evaluation.largest_beta if advice.evaluation else {}
    return {
        "advice_seed": advice.seed,
        "uncertainty": advice.uncertainty,
        "rule": advice.rule,
        "goal_year": advice.goal_year,
        "largest_beta": advice.largest_beta,
        "largest_beta_by_manager": {prospect.convention.name: advice.largest_beta, **estimated},
        "projection_manager": prospect.convention.name,
        "p_star_catch_tonnes": advice.p_star_catch,
        "unseen_share_percent": 100 * advice.unseen_share,
        "settings": merge(settings, taken),
    }


def record_of(result: Result, lang: str) -> Keys:
    fit, advice = fit_in(result), result.posterior if isinstance(result, Comparison) else result
    model, settings = fit.model, fit.model.settings.model_dump(mode="json")
    return {
        "name": model.name,
        "method": fit.method,
        "converged": fit.converged,
        "warnings": [warning._asdict() for warning in result.warnings],
        **{key: getattr(fit.convergence, key) for key in _CONVERGENCE},
        "draft": fit.draft,
        "simulated": model.settings.simulated,
        "seed": fit.seed,
        "lang": lang,
        "status": {key: _plain(value) for key, value in advice.status.items()},
        "notes": all_notes(result),
        "format_version": FORMAT_VERSION,
        "versions": {"python": platform.python_version()} | {name: version(name) for name in LIBRARIES},
        "input_hashes": dict(model.input_hashes),
        "fit_digest": draws_digest(fit),
        "priors": prior_table(model)["prior"].to_dict() if fit.method == "bayesian" else {},
    } | (_of_advice(advice, settings) if isinstance(advice, Advice) else {"settings": settings})
