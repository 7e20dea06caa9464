"""What the Bayesian model lets move, where the model file leaves that to the data."""

from .index_design import index_design
from .model import Model
from .settings.index import Index
from .settings.whole import Settings
from .stock.ages import ALL_AGES, AgeStock

# With fewer years than this, an index's drift cannot be told from its errors.
LEAST_YEARS_TO_DRIFT = 5


def has_ar1(model: Model) -> bool:
    """Return whether the posterior's recruitment deviations are autocorrelated."""
    recruitment = model.settings.recruitment
    return recruitment.curve != "random_walk" and recruitment.ar1 is not False


def _can_tell_m_from_f(model: Model) -> bool:
    """That takes cohorts that are followed from age to age, and an index beside the catch."""
    return isinstance(model.stock, AgeStock) and len(model.stock.ages) > 1 and bool(model.settings.index)


def has_survival_effect(model: Model) -> bool:
    """Return whether survival has a persistent yearly effect."""
    stated = model.settings.process.survival_effect
    if stated is False or not _can_tell_m_from_f(model):
        return False
    return stated or bool(index_design(model).series["name"].duplicated().any())


def assumes_given_m(settings: Settings) -> bool:
    """Return whether the model file states a reference point, in tonnes or F, that was found under the given M."""
    adopted = settings.reference_points.adopted
    stated = [
        adopted.sb_msy_tonnes,
        adopted.sb_limit_tonnes,
        adopted.sb_ban_tonnes,
        adopted.f_msy,
        settings.ices_rule,
    ]
    if rule := settings.abc_rule:
        stated += [
            rule.b_limit_tonnes,
            rule.high_ssb_tonnes,
            *(scenario.ssb_tonnes for scenario in rule.scenario),
        ]
    return any(stated)


def estimates_m(model: Model) -> bool:
    """Return whether M is estimated."""
    return model.settings.process.estimate_m


def _usual_drift(index: Index, by_age: bool) -> str:
    """A series by age, or of SSB, is taken as a survey. Any other may be a fishery's CPUE, which drifts more."""
    return "survey" if index.tracks != "exploitable" and (by_age or index.tracks == "ssb") else "fishery"


def drifting_indices(model: Model) -> dict[str, str]:
    """Return the indices whose catchability drifts, each as a "survey" or as a "fishery"."""
    if not model.settings.process.catchability_drift or not model.settings.index:
        return {}
    design = index_design(model)
    points = design.series[["name", "age"]].iloc[design.observations["series"]]
    points = points.assign(year=design.observations["year"].to_numpy())
    found = {}
    for index in model.settings.index:
        own = points[points["name"] == index.name]
        kind = index.drift or _usual_drift(index, (own["age"] != ALL_AGES).any())
        if kind != "none" and own["year"].nunique() >= LEAST_YEARS_TO_DRIFT:
            found[index.name] = kind
    return found
