"""FRA's maximum-likelihood cohort model, which smooths a moulting stock's survey. The advice does not use it."""

import numpy as np
import pandas as pd

from ...inputs.model import Model
from ...population import solve
from ...population.stages import UNFISHED, next_survey, terminal_stages
from ...statespace.reconstruction import bridged
from .priors import first_instars
from .stages import moults_from, stage_cycle, surviving_to_season
from .stock import instars, stage_stock, stages_of

BATCH = 125  # of bootstrap refits, to stay in the processor's cache
LEAST_SURVIVAL = 1e-6


class CohortModel:
    """A deterministic cohort model of the survey's stages, with lognormal errors.

    Its parameters are, in order: the logs of each later year's first instar, of the first year's stages and of each
    moult's rate; the logits of the terminal shares; and the survival of the terminal stages. The sexes are equally
    numerous until the first of them has a terminal moult.
    """

    def __init__(self, model: Model) -> None:
        stock = stage_stock(model)
        settings = stages_of(model.settings).cohort_model
        assert settings
        self.cycle = cycle = stage_cycle(model.settings, first_instars(model))
        self.terminal = terminal_stages(cycle.steps)
        self.survey = stock.survey_table[list(cycle.stages)]
        self.filled_survey = filled = bridged(self.survey.to_numpy())
        self.modelled = ~self.survey.columns.isin(settings.leave_out)
        self.seen = (self.survey > 0).to_numpy() & self.modelled
        sex, self.sexes = pd.factorize(self.survey.columns.str.replace(r"_\d.*", "", regex=True))
        self.sex_seen = sex[np.nonzero(self.seen)[1]]

        # A growing stage's rate absorbs its catch. Landings are shared among terminal stages as the survey found them.
        exploitation = pd.DataFrame(stock.catch / cycle.biomass(filled)).interpolate(limit_direction="both")
        taken = exploitation.to_numpy()[:, list(cycle.fished_as)] * surviving_to_season(model.settings, cycle)
        is_terminal = np.isin(np.arange(len(cycle.stages)), self.terminal)
        is_fished = np.array(cycle.fished_as) != UNFISHED
        self.catch = np.where(is_terminal & is_fished, filled * taken, 0)

        moults = moults_from(model.settings, first_instars(model))
        last_common_instar = min(moult.instar for moult in moults if moult.terminal_share)
        instar = instars(self.survey.columns)
        stage_groups = np.where(instar <= last_common_instar, "both_" + instar.astype(str), cycle.stages)
        self.of_stage, self.initial = pd.factorize(stage_groups)
        moult_groups = [f"{'both' if m.instar < last_common_instar else m.sex}_{m.instar}" for m in moults]
        self.of_moult, self.moults = pd.factorize(np.array(moult_groups))
        self.share = np.array([moult.terminal_share for moult in moults])
        self.partial = (self.share > 0) & (self.share < 1)

        starts = [
            np.log(filled[1:, cycle.recruits[0]]),
            pd.Series(np.log(filled[0])).groupby(self.of_stage).mean().to_numpy(),
            np.zeros(len(self.moults)),
            np.log(self.share[self.partial] / (1 - self.share[self.partial])),
            np.full(len(self.terminal), np.exp(-cycle.terminal_mortality) / 2),
        ]
        self.sizes = [len(start) for start in starts]
        self.start = np.concatenate(starts)

    def _split(self, parameters: np.ndarray) -> list[np.ndarray]:
        return np.split(parameters, np.cumsum(self.sizes)[:-1], axis=-1)

    def rates(self, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return each moult's rate and terminal share, and each terminal stage's survival."""
        _, _, log_rate, logit_share, survival = self._split(parameters)
        share = np.broadcast_to(self.share, (*parameters.shape[:-1], len(self.share))).copy()
        share[..., self.partial] = 1 / (1 + np.exp(-logit_share))
        return np.exp(log_rate)[..., self.of_moult], share, survival

    def numbers(self, parameters: np.ndarray) -> np.ndarray:
        """Return the numbers by year and stage, after the leading axes of `parameters`."""
        log_recruits, log_initial, *_ = self._split(parameters)
        recruits = np.exp(log_recruits)
        rate, share, survival = self.rates(parameters)
        by_year = [np.exp(log_initial)[..., self.of_stage]]
        extra_mortality = np.zeros_like(by_year[0])
        extra_mortality[..., self.terminal] = -np.log(survival) - self.cycle.terminal_mortality
        for year, catch in enumerate(self.catch[:-1]):
            uncaught = (by_year[-1] - catch).clip(0)
            following = next_survey(self.cycle, uncaught, extra_mortality, rate, share)
            following[..., self.cycle.recruits] = recruits[..., year, None]
            by_year.append(following)
        return np.stack(by_year, axis=-2)

    def sd(self, residuals: np.ndarray) -> np.ndarray:
        """Return each sex's error sd, from the residuals of the cells that were seen."""
        member = np.eye(len(self.sexes))[self.sex_seen]
        return np.sqrt(residuals**2 @ member / member.sum(axis=0)) + 1e-9

    def log_seen(self, parameters: np.ndarray) -> np.ndarray:
        """Return the log numbers in the cells that the survey saw."""
        return np.log(self.numbers(parameters)[..., self.seen] + 1e-300)

    def fit(self, log_survey: np.ndarray, start: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the best parameters for each row of `log_survey`, and whether each search converged."""

        # Weighting by the present point's sds makes least squares climb the likelihood.
        def weighted_residuals(parameters: np.ndarray, which: np.ndarray) -> np.ndarray:
            residuals = log_survey[which] - self.log_seen(parameters)
            return residuals / self.sd(residuals[0])[:, self.sex_seen]

        lowest = np.repeat([-np.inf, LEAST_SURVIVAL], [sum(self.sizes[:-1]), self.sizes[-1]])
        with np.errstate(all="ignore"):  # wild trials are judged by their results
            return solve.least_squares(weighted_residuals, np.tile(start, (len(log_survey), 1)), lowest)


def _limits(values: np.ndarray) -> dict[str, np.ndarray]:
    """Return the estimate, which is the first row, and FRA's interval: the other rows' mean and 1.64 of their sds."""
    best = values[0]
    refits = values[1:]
    mean = refits.mean(axis=0) if len(refits) > 1 else np.nan * best
    sd = refits.std(axis=0, ddof=1) if len(refits) > 1 else 0
    return {
        "estimate": best.ravel(),
        "p05": (mean - 1.64 * sd).clip(0).ravel(),
        "p95": (mean + 1.64 * sd).ravel(),
    }


def _numbers_table(cohorts: CohortModel, parameters: np.ndarray) -> pd.DataFrame:
    """Return the smoothed numbers by stage and the biomass, beside the survey's."""
    survey = cohorts.survey
    modelled = cohorts.modelled
    numbers = np.where(modelled, cohorts.numbers(parameters), cohorts.filled_survey)

    def rows(quantity: str, stages: pd.Index, values: np.ndarray, observed: np.ndarray) -> pd.DataFrame:
        labels = pd.MultiIndex.from_product([survey.index, stages], names=["year", "stage"])
        return pd.DataFrame({"quantity": quantity, "observed": observed.ravel(), **_limits(values)}, labels)

    surveyed = survey.to_numpy()
    by_stage = rows(
        "numbers_thousands", survey.columns[modelled], numbers[..., modelled], surveyed[:, modelled]
    )
    by_stage["residual"] = np.log(by_stage["observed"].where(by_stage["observed"] > 0) / by_stage["estimate"])
    biomass = cohorts.cycle.biomass(numbers).sum(axis=-1)
    surveyed_biomass = cohorts.cycle.biomass(surveyed).sum(axis=-1)
    return pd.concat(
        [by_stage, rows("biomass_tonnes", pd.Index([""]), biomass, surveyed_biomass)]
    ).reset_index()


def _parameter_table(cohorts: CohortModel, parameters: np.ndarray, sd: np.ndarray) -> pd.DataFrame:
    """Return the rates, shares, survivals and error sds that the modelled stages tell of."""
    steps = cohorts.cycle.steps
    stages = np.array(cohorts.cycle.stages)
    rate, share, survival = cohorts.rates(parameters)
    sources = stages[[step.source for step in steps]]
    destinations = [[stage for stage in step[1:] if stage is not None] for step in steps]
    is_fitted = np.array([cohorts.modelled[own].any() for own in destinations])
    tables = [
        pd.DataFrame({"parameter": name, "stage": labels[kept], **_limits(values[:, kept])})
        for name, labels, values, kept in (
            ("transition_rate", sources, rate, is_fitted),
            ("terminal_share", sources, share, is_fitted & cohorts.partial),
            ("terminal_survival", stages[cohorts.terminal], survival, cohorts.modelled[cohorts.terminal]),
        )
    ]
    tables.append(pd.DataFrame({"parameter": "survey_sd", "stage": cohorts.sexes, "estimate": sd}))
    return pd.concat(tables, ignore_index=True)


def cohort_model_tables(model: Model, seed: int) -> dict[str, pd.DataFrame]:
    """Fit the cohort model and its parametric bootstrap, and return their tables by file name."""
    settings = stages_of(model.settings).cohort_model
    assert settings
    cohorts = CohortModel(model)
    log_survey = np.log(cohorts.survey.to_numpy()[cohorts.seen])
    (best,), (converged,) = cohorts.fit(log_survey[None], cohorts.start)
    expected = cohorts.log_seen(best)
    sd = cohorts.sd(log_survey - expected)
    rng = np.random.default_rng([seed, 8])
    simulated = rng.normal(expected, sd[cohorts.sex_seen], (settings.bootstrap, len(expected)))
    refits = [cohorts.fit(simulated[i : i + BATCH], best)[0] for i in range(0, len(simulated), BATCH)]
    parameters = np.vstack([best, *refits])
    return {
        "cohort_model": _numbers_table(cohorts, parameters).assign(converged=converged),
        "cohort_model_parameters": _parameter_table(cohorts, parameters, sd).assign(converged=converged),
    }
