"""run.json, the record of a run for programs to read."""

import platform
from collections.abc import Mapping
from importlib.metadata import version

import numpy as np

from ..advice.comparison import Comparison
from ..advice.managers.shortcut import error_sd
from ..advice.result import Advice
from ..diagnostics.diagnose import Diagnostics
from ..digests import draws_digest
from ..inputs.settings.model_file import merge
from ..inputs.settings.section import Keys
from ..messages import to_json
from ..statespace.interface import prior_table
from ..storage import FORMAT_VERSION
from .text import Result, all_notes, differences, fit_in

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
    """Return a value as JSON can hold it, with null for a number that is missing."""
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not np.isfinite(value) else value


def _all_plain(values: Mapping[str, object]) -> Keys:
    return {key: _plain(value) for key, value in values.items()}


def _settings_taken(advice: Advice) -> Keys:
    """Return the value that each default which is worked out from the data has taken."""
    model = advice.model
    taken = model.life_cycle.defaults(model, advice.projector.reference.draws)
    taken["harvest_rule"] = {"goal_year": advice.goal_year}
    if advice.evaluation:
        taken["projection"] = {"error_sd": error_sd(advice.projector.future)}
    return taken


def _of_advice(advice: Advice) -> Keys:
    manager = advice.manager
    largest_betas = {manager: advice.largest_beta}
    errors = {manager: advice.monte_carlo_se}
    if advice.evaluation:
        largest_betas |= advice.evaluation.largest_beta
        errors |= advice.evaluation.monte_carlo_se
    return {
        "advice_seed": advice.seed,
        "uncertainty": advice.uncertainty,
        "rule": advice.rule,
        "goal_year": advice.goal_year,
        "largest_beta": advice.largest_beta,
        "largest_beta_by_manager": largest_betas,
        "projection_manager": manager,
        "monte_carlo_se": _all_plain(advice.monte_carlo_se),
        "monte_carlo_se_by_manager": {name: _all_plain(own) for name, own in errors.items()},
        "p_star_catch_tonnes": advice.p_star_catch,
        "unseen_share_percent": 100 * advice.unseen_share,
    }


def record_of(result: Result, lang: str, diagnostics: Diagnostics | None = None) -> Keys:
    """Return the content of run.json, but for the timings and the list of files."""
    fit = fit_in(result)
    model = fit.model
    advice = result.posterior if isinstance(result, Comparison) else result
    sentences = {
        "warnings": [warning.text for warning in result.warnings],
        "notes": all_notes(result) + differences(result),
    }
    record = {
        "name": model.name,
        "method": fit.method,
        "converged": fit.converged,
        "warnings": [warning._asdict() for warning in result.warnings],
        **{key: getattr(fit.convergence, key) for key in _CONVERGENCE},
        "draft": fit.draft,
        "simulated": model.settings.simulated,
        "seed": fit.seed,
        "lang": lang,
        "status": _all_plain(advice.status),
        "notes": sentences["notes"],
        "format_version": FORMAT_VERSION,
        "versions": {"python": platform.python_version()} | {name: version(name) for name in LIBRARIES},
        "input_hashes": dict(model.input_hashes),
        "fit_digest": draws_digest(fit),
        "priors": prior_table(model)["prior"].to_dict() if fit.method == "bayesian" else {},
        "settings": model.settings.model_dump(mode="json"),
    }
    if isinstance(advice, Advice):
        record |= _of_advice(advice)
        record["settings"] = merge(record["settings"], _settings_taken(advice))
    if diagnostics:
        record["diagnostics"] = {
            key: getattr(diagnostics, key) for key in ("converged", "findings", "skipped")
        }
        sentences["findings"] = list(diagnostics.findings)
    # With their codes and values, from which `messages.from_json` lets them be worded in either language.
    record["messages"] = {kind: to_json(texts) for kind, texts in sentences.items()}
    return record
