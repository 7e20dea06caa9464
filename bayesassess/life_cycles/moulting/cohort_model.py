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
    """The parameters are logs of each year's first instar, of the first year's other stages and of each moult's rate;
    then logits of the terminal shares; then the survival of the terminal stages.

    The sexes are equally numerous until the first of them has a terminal moult.
    """

    def __init__(self, model: Model) -> None:
        stock, first, settings = (
            stage_stock(model),
            first_instars(model),
            stages_of(model.settings).cohort_model,
        )
        assert settings
        self.cycle = cycle = stage_cycle(model.settings, first)
        moults, self.terminal = moults_from(model.settings, first), terminal_stages(cycle.steps)
        self.survey = stock.survey_table[list(cycle.stages)]
        self.rough = rough = bridged(self.survey.to_numpy())
        self.modelled = ~self.survey.columns.isin(settings.leave_out)
        self.seen = (self.survey > 0).to_numpy() & self.modelled
        sex, self.sexes = pd.factorize(self.survey.columns.str.replace(r"_\d.*", "", regex=True))
        self.sex_seen = sex[np.nonzero(self.seen)[1]]

        # A growing stage's rate absorbs its catch. Landings are shared among terminal stages as the survey found them.
        exploited = (
            pd.DataFrame(stock.catch / cycle.biomass(rough)).interpolate(limit_direction="both").to_numpy()
        )
        taken = exploited[:, list(cycle.fished_as)] * surviving_to_season(model.settings, cycle)
        landed = np.isin(np.arange(len(cycle.stages)), self.terminal) & (
            np.array(cycle.fished_as) != UNFISHED
        )
        self.catch = np.where(landed, rough * taken, 0)

        parting = min(moult.instar for moult in moults if moult.terminal_share)
        instar = instars(self.survey.columns)
        self.of_stage, self.initial = pd.factorize(
            np.where(instar <= parting, "both_" + instar.astype(str), cycle.stages)
        )
        steps = [f"{'both' if moult.instar < parting else moult.sex}_{moult.instar}" for moult in moults]
        self.of_moult, self.moults = pd.factorize(np.array(steps))
        self.share = np.array([moult.terminal_share for moult in moults])
        self.partial = (self.share > 0) & (self.share < 1)
        self.sizes: list[int] = [
            len(rough) - 1,
            len(self.initial),
            len(self.moults),
            int(self.partial.sum()),
            len(self.terminal),
        ]
        self.start = np.concatenate(
            [
                np.log(rough[1:, cycle.recruits[0]]),
                pd.Series(np.log(rough[0])).groupby(self.of_stage).mean(),
                np.zeros(len(self.moults)),
                np.log(self.share[self.partial] / (1 - self.share[self.partial])),
                np.full(len(self.terminal), np.exp(-cycle.terminal_mortality) / 2),
            ]
        )

    def rates(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each moult's rate and terminal share, and each terminal stage's survival."""
        log_rate, logit, survival = np.split(x, np.cumsum(self.sizes)[:-1], axis=-1)[2:]
        share = np.broadcast_to(self.share, (*x.shape[:-1], len(self.share))).copy()
        share[..., self.partial] = 1 / (1 + np.exp(-logit))
        return np.exp(log_rate)[..., self.of_moult], share, survival

    def numbers(self, x: np.ndarray) -> np.ndarray:
        """By year and stage, after the leading axes of `x`."""
        recruits, initial = np.split(np.exp(x[..., : sum(self.sizes[:2])]), [self.sizes[0]], axis=-1)
        (rate, share, survival), years = self.rates(x), [initial[..., self.of_stage]]
        loss = np.zeros_like(years[0])
        loss[..., self.terminal] = -np.log(survival) - self.cycle.terminal_mortality
        for y, catch in enumerate(self.catch[:-1]):
            years.append(next_survey(self.cycle, (years[-1] - catch).clip(0), loss, rate, share))
            years[-1][..., self.cycle.recruits] = recruits[..., y, None]
        return np.stack(years, axis=-2)

    def sd(self, residuals: np.ndarray) -> np.ndarray:
        """By sex, from the residuals of the cells that were seen."""
        member = np.eye(len(self.sexes))[self.sex_seen]
        return np.sqrt(residuals**2 @ member / member.sum(axis=0)) + 1e-9

    def log_seen(self, x: np.ndarray) -> np.ndarray:
        return np.log(self.numbers(x)[..., self.seen] + 1e-300)

    def fit(self, log_survey: np.ndarray, start: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Weighting by the present point's sds makes least squares climb the likelihood."""

        def weighted(x: np.ndarray, which: np.ndarray) -> np.ndarray:
            residuals = log_survey[which] - self.log_seen(x)
            return residuals / self.sd(residuals[0])[:, self.sex_seen]

        lowest = np.repeat([-np.inf, LEAST_SURVIVAL], [sum(self.sizes[:-1]), self.sizes[-1]])
        with np.errstate(all="ignore"):  # wild trials are judged by their results
            return solve.least_squares(weighted, np.tile(start, (len(log_survey), 1)), lowest)


def _limits(best: np.ndarray, refits: np.ndarray) -> dict[str, np.ndarray]:
    """FRA's interval is the refits' mean and 1.64 of their sds."""
    mean, sd = (refits.mean(axis=0), refits.std(axis=0, ddof=1)) if len(refits) > 1 else (np.nan * best, 0)
    return {
        "estimate": best.ravel(),
        "p05": (mean - 1.64 * sd).clip(0).ravel(),
        "p95": (mean + 1.64 * sd).ravel(),
    }


def cohort_model_tables(model: Model, seed: int) -> dict[str, pd.DataFrame]:
    cohorts, settings, rng = (
        CohortModel(model),
        stages_of(model.settings).cohort_model,
        np.random.default_rng([seed, 8]),
    )
    assert settings
    cycle, survey, seen = cohorts.cycle, cohorts.survey, cohorts.seen
    log_survey = np.log(survey.to_numpy()[seen])
    (best,), (converged,) = cohorts.fit(log_survey[None], cohorts.start)
    sd = cohorts.sd(log_survey - cohorts.log_seen(best))
    made = rng.normal(cohorts.log_seen(best), sd[cohorts.sex_seen], (settings.bootstrap, seen.sum()))
    x = np.vstack([best, *(cohorts.fit(made[i : i + BATCH], best)[0] for i in range(0, len(made), BATCH))])
    numbers = np.where(cohorts.modelled, cohorts.numbers(x), cohorts.rough)

    def rows(quantity: str, names: pd.Index, values: np.ndarray, observed: np.ndarray) -> pd.DataFrame:
        labels = pd.MultiIndex.from_product([survey.index, names], names=["year", "stage"])
        return pd.DataFrame(
            {"quantity": quantity, "observed": observed.ravel(), **_limits(values[0], values[1:])}, labels
        )

    own = cohorts.modelled
    by_stage = rows("numbers_thousands", survey.columns[own], numbers[..., own], survey.to_numpy()[:, own])
    biomass = rows(
        "biomass_tonnes",
        pd.Index([""]),
        *(cycle.biomass(n).sum(axis=-1) for n in (numbers, survey.to_numpy())),
    )
    by_stage["residual"] = np.log(by_stage["observed"].where(by_stage["observed"] > 0) / by_stage["estimate"])

    (rate, share, survival), stages = cohorts.rates(x), np.array(cycle.stages)
    sources = stages[[step.source for step in cycle.steps]]
    fitted = np.array([own[[s for s in step[1:] if s is not None]].any() for step in cycle.steps])
    parameters = [
        pd.DataFrame({"parameter": name, "stage": labels[kept], **_limits(values[0, kept], values[1:, kept])})
        for name, labels, values, kept in (
            ("transition_rate", sources, rate, fitted),
            ("terminal_share", sources, share, fitted & cohorts.partial),
            ("terminal_survival", stages[cohorts.terminal], survival, own[cohorts.terminal]),
        )
    ]
    parameters.append(pd.DataFrame({"parameter": "survey_sd", "stage": cohorts.sexes, "estimate": sd}))
    return {
        "cohort_model": pd.concat([by_stage, biomass]).reset_index().assign(converged=converged),
        "cohort_model_parameters": pd.concat(parameters, ignore_index=True).assign(converged=converged),
    }
