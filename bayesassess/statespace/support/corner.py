"""A hockey stick's corner that must lie within the SSB that has been seen, as FRA has it."""

import pymc as pm
import pytensor.tensor as pt

from ..priors import Parameter
from .layout import Recruits
from .variables import Tensor, distribution, state


def corner_within(recruits: Recruits, ssb: Tensor, prior: Parameter) -> Tensor:
    """Return the corner under its prior, cut to the range of the parents of the recruits behind its curve.

    The sampler moves its place within that range, so the density has the range as a Jacobian.
    """
    parents = recruits.parents(ssb, pt)
    dims = recruits.dimension_of("b")
    if dims:
        own_years = [recruits.on_curve & (recruits.regime == k) for k in range(recruits.regime.max() + 1)]
        # A regime with too few recruits behind its curve has no range of its own.
        seen = [parents[(own if own.sum() > 1 else recruits.on_curve).nonzero()[0]] for own in own_years]
        least = pt.stack([own.min() for own in seen])
        greatest = pt.stack([own.max() for own in seen])
    else:
        least = parents[recruits.on_curve.nonzero()[0]].min()
        greatest = parents[recruits.on_curve.nonzero()[0]].max()
    place = state(pm.Uniform("corner_place", dims=dims))
    corner = pm.Deterministic("curve_bend", least + place * (greatest - least), dims=dims)
    family, arguments = distribution(prior.prior)
    pm.Potential("curve_bend_prior", pm.logp(family.dist(*arguments), corner) + pt.log(greatest - least))
    return corner
