"""What is worked out for each draw, as graphs of the unconstrained values."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pytensor.tensor import TensorVariable

Outputs = dict[str, TensorVariable]


def _pooled(variable: TensorVariable, term: TensorVariable) -> TensorVariable:
    if not hasattr(variable.tag, "pooled"):
        return term
    labels, group = np.unique(variable.tag.pooled[1], return_inverse=True)
    return pt.inc_subtensor(pt.zeros(len(labels))[group], term)


def _tagged(variables: list[TensorVariable], tag: str) -> Outputs:
    return {name: term for variable in variables for name, term in getattr(variable.tag, tag, {}).items()}


def outputs_of(model: pm.Model) -> dict[str, Outputs]:
    """Return the outputs by group, from the unconstrained values. `arguments` are the observed distributions'.

    `log_prior` has every term that is neither data nor a latent state's, a user's own among them. Deriving PyMC's
    terms is slow, so it is done once, and the whole `density` is put together from them here.
    """
    factors = model.basic_RVs + model.potentials
    terms = dict(zip(factors, model.logp(factors, jacobian=False, sum=False), strict=True))
    transformed = [(v, transform) for v in model.free_RVs if (transform := model.rvs_to_transforms[v])]
    groups = {
        "jacobian": {
            v.name: transform.log_jac_det(model.rvs_to_values[v], *v.owner.inputs)
            for v, transform in transformed
        },
        "posterior": {v.name: v for v in model.free_RVs + model.deterministics},
        "watched": _tagged(model.deterministics, "watched"),
        "log_prior": _tagged(model.free_RVs, "priors"),
        "arguments": {
            f"{v.name} {i}": x
            for v in predictable(model)
            for i, x in enumerate(v.owner.op.dist_params(v.owner))
        },
    }
    valued = iter(model.replace_rvs_by_values([x for group in groups.values() for x in group.values()]))
    groups = {name: {key: next(valued) for key in group} for name, group in groups.items()}
    groups["log_prior"] |= {
        v.name: terms[v] for v in model.free_RVs + model.potentials if not hasattr(v.tag, "is_state")
    }
    return groups | {
        "density": {
            "logp": pt.add(*(term.sum() for term in (*terms.values(), *groups["jacobian"].values())), 0.0)
        },
        "free": {v.name: groups["posterior"][v.name] for v in model.free_RVs},
        "log_likelihood": {v.name: _pooled(v, terms[v]) for v in model.observed_RVs},
    }


def predictable(model: pm.Model) -> list[TensorVariable]:
    return [v for v in model.observed_RVs if hasattr(v.owner.op, "rng_fn") and not v.owner.op.ndim_supp]
