"""Do the stated intervals and probabilities come true? Run as `make calibration`; it resumes if stopped."""

import argparse
import hashlib
import json
import sys
from concurrent.futures import as_completed
from contextlib import suppress
from pathlib import Path

import bayesassess as ba
from bayesassess.diagnostics.executors import executor_for
from bayesassess.digests import code_digest
from bayesassess.draws import history
from bayesassess.summaries import interval, percent_above
from benchmarks.calibration_tables import report
from benchmarks.operating_model import simulate
from benchmarks.other_stocks import simulate_annual, simulate_moulting

BOOTSTRAP = 200
# The kinds that the defaults are judged on have this many times the stocks of the others.
TIMES = {"well_specified": 16, "wrong_m": 5, "right_m": 5, "drifting_q": 8}
FEWER = {
    "projection": {"replicates": 2000, "years": 4},
    "reference_points": {"replicates": 1000},
    "harvest_rule": {"betas": [0.8]},
}
SURVEY = {"name": "survey", "tracks": "numbers"}
NOTHING_MOVES = {
    "process": {"survival_effect": False, "catchability_drift": False, "heavy_tailed_f": False},
    "recruitment": {"ar1": False},
}
M_ESTIMATED = {"process": {"estimate_m": True}}


def free_old_ages(model):
    return {"process": {"share_f_from_age": int(model.stock.ages[-1])}}


def estimated_exponent(model):
    return {"index": [model.settings.index[0].model_copy(update={"exponent": "estimate"}), SURVEY]}


# Each kind of stock, with the other settings to try on it: a remedy, or a simpler model than the default.
KINDS = {
    "well_specified": {"nothing_moves": lambda _: NOTHING_MOVES},
    "multinomial_ageing": {},
    "selectivity_shift": {},
    "hyperstable_cpue": {"exponent_estimated": estimated_exponent},
    "other_curve": {},
    "wrong_m": {"M_estimated": lambda _: M_ESTIMATED},
    "drifting_q": {},
    "autocorrelated_indices": {},
    "no_survival_noise": {},
    "noisy_survival": {},
    "no_index": {},
    "depleted": {},
    "unsurveyed_old_ages": {},
    "dome": {"old_ages_free": free_old_ages},
    "correlated_survey": {},
    "annual": {},
    "moulting": {},
    "right_m": {"M_estimated": lambda _: M_ESTIMATED},  # well specified too
}


def scored(advice):
    """The last year's SSB and, against each draw's own reference points, SSB/SBmsy and F/Fmsy."""
    reference = advice._reference
    ssb = history(advice.model, reference.draws)["ssb_tonnes"].values[:, -1]
    return {
        "ssb": history(advice.model, advice.fit.draws)["ssb_tonnes"].values[:, -1],
        "ssb_over_sb_msy": ssb / reference.by_draw["sb_msy_tonnes"].values,
        "f_over_f_msy": reference.by_draw["f_over_own_f_msy"].values,
    }


def _row(fit, values, truth):
    row = {"converged": fit.converged, "attempts": fit.convergence.attempts}
    for name, draws in values.items():
        row |= {f"{name}_{k}": float(v) for k, v in interval(draws).items()} | {
            f"{name}_truth": float(truth[name][0])
        }
    return row


def assess(kind, seed, cores=1, quick=False):
    def sample(model):
        return ba.sample(model, seed, progress=False, cores=cores, quick=quick)

    if kind == "moulting":
        stock = simulate_moulting(seed)
        fit = sample(stock.model)
        return {
            "posterior": _row(
                fit,
                {"ssb": history(fit.model, fit.draws)["ssb_tonnes"].values[:, -1]},
                {"ssb": stock.ssb[-1:]},
            )
        }
    stock = simulate_annual(seed) if kind == "annual" else simulate(seed, kind)
    model, true = stock.model.update(**FEWER), ba.advise(stock.truth, **FEWER)
    fits = {"posterior": sample(model)}
    for name, keys in KINDS[kind].items():
        fits[name] = sample(model.update(**keys(model)))
    with suppress(ba.InputError):  # only a tuned VPA has one
        fits["vpa_bootstrap"] = ba.fit_deterministic(model, bootstrap=BOOTSTRAP, seed=seed)
    rows = {}
    for method, fit in fits.items():
        advice = ba.advise(fit)
        rows[method] = _row(fit, scored(advice), scored(true))
        # The true stock's chance of being overfished by the P* catch: over the rule's Fmsy, and over the true one.
        for name, f_msy in (
            ("p_star_risk", advice._reference.f_msy),
            ("p_star_true_risk", true._reference.f_msy),
        ):
            rows[method][name] = float(
                percent_above(advice.p_star_catch, true.projector.abc_year_stock.catch(f_msy))
            )
        if method == "posterior":
            rows[method]["warnings"] = [warning.code for warning in advice.warnings]
    return rows


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stocks", type=int, default=4, help="of each kind, and more of the four main kinds")
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=KINDS)
    parser.add_argument("--quick", action="store_true", help="short chains, judged by the draft standard")
    parser.add_argument("--out", type=Path, default=Path("results/calibration"))
    parser.add_argument("--scheduler", help="address of a Dask scheduler")
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    study = hashlib.sha256(
        b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    ).hexdigest()
    # Changed code never reports old figures.
    folder = options.out / f"{code_digest()[:10]}-{study[:6]}-{'quick' if options.quick else 'full'}"
    folder.mkdir(parents=True, exist_ok=True)
    paths = {
        (kind, seed): folder / f"{kind}-{seed}.json"
        for turn in range(options.stocks)
        for k, kind in enumerate(KINDS)
        if kind in options.kinds
        for seed in range(1000 * k + TIMES.get(kind, 1) * turn, 1000 * k + TIMES.get(kind, 1) * (turn + 1))
    }
    if options.scheduler:
        import cloudpickle

        cloudpickle.register_pickle_by_value(sys.modules["benchmarks"])  # workers lack this folder
    with executor_for(options.scheduler, options.workers) as executor:
        futures = {
            executor.submit(assess, *key, None if options.workers == 1 else 1, options.quick): path
            for key, path in paths.items()
            if not path.exists()
        }
        for count, future in enumerate(as_completed(futures), 1):
            partial = futures[future].with_suffix(".partial")
            partial.write_text(json.dumps(future.result()))
            partial.replace(futures[future])
            print(f"{count} of {len(futures)}", file=sys.stderr, flush=True)
    report(KINDS, paths.values())


if __name__ == "__main__":
    main()
