"""What is worked out for each draw, as graphs of the unconstrained values."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pytensor.tensor import TensorVariable

Outputs = dict[str, TensorVariable]


def of_values(model: pm.Model, named: Outputs) -> Outputs:
    return dict(zip(named, model.replace_rvs_by_values(list(named.values())), strict=True))


def _log_densities(model: pm.Model, variables: list[TensorVariable]) -> Outputs:
    terms = model.logp(variables, jacobian=False, sum=False) if variables else []
    return {variable.name: term for variable, term in zip(variables, terms, strict=True)}


def _log_prior(model: pm.Model) -> Outputs:
    """Every term that is neither data nor a latent state's, a user's own among them."""
    inner = {
        name: term
        for variable in model.free_RVs
        for name, term in getattr(variable.tag, "priors", {}).items()
    }
    own = [v for v in model.free_RVs + model.potentials if not hasattr(v.tag, "is_state")]
    return _log_densities(model, own) | of_values(model, inner)


def _log_likelihood(model: pm.Model) -> Outputs:
    found = _log_densities(model, model.observed_RVs)
    for variable in model.observed_RVs:
        if hasattr(variable.tag, "pooled"):
            labels, group = np.unique(variable.tag.pooled[1], return_inverse=True)
            found[variable.name] = pt.inc_subtensor(pt.zeros(len(labels))[group], found[variable.name])
    return found


def outputs_of(model: pm.Model) -> dict[str, Outputs]:
    """By group, as functions of the unconstrained values. `arguments` are those of the observed distributions."""
    arguments = {
        f"{v.name} {i}": x for v in predictable(model) for i, x in enumerate(v.owner.op.dist_params(v.owner))
    }
    return {
        "free": of_values(model, {v.name: v for v in model.free_RVs}),
        "posterior": of_values(model, {v.name: v for v in model.free_RVs + model.deterministics}),
        "watched": of_values(
            model, {k: v for d in model.deterministics for k, v in getattr(d.tag, "watched", {}).items()}
        ),
        "log_likelihood": _log_likelihood(model),
        "log_prior": _log_prior(model),
        "arguments": of_values(model, arguments),
    }


def predictable(model: pm.Model) -> list[TensorVariable]:
    return [v for v in model.observed_RVs if hasattr(v.owner.op, "rng_fn") and not v.owner.op.ndim_supp]
