"""Evaluate a model's graph at one point, on the tape and by PyMC."""

import numpy as np
import pytensor

import bayesassess as ba
from bayesassess.sampling.tape.engine import TapeEngine
from benchmarks.operating_model import simulate

UNCOMPILED = pytensor.compile.Mode(linker="py", optimizer=None)


def somewhere(model, graph=None):
    graph = graph or ba.build_pymc(model)
    engine = TapeEngine(graph)
    x = engine.start + np.random.default_rng(1).normal(0, 0.2, len(engine.start))
    found = {
        group: {name: value[0, 0] for name, value in engine.evaluate(group, x[None, None]).items()}
        for group in ("posterior", "log_likelihood")
    }
    parts = np.split(x, np.cumsum([found["posterior"][v.name].size for v in graph.free_RVs])[:-1])
    point = {
        graph.rvs_to_values[v].name: part.reshape(found["posterior"][v.name].shape)
        for v, part in zip(graph.free_RVs, parts, strict=True)
    }
    return graph, engine, x, point, found


def evaluate(graph, outputs, point):
    return graph.compile_fn(outputs, inputs=graph.value_vars, mode=UNCOMPILED, on_unused_input="ignore")(
        point
    )


def by_age():
    """A small simulated stock with a survey of six ages."""
    return simulate(1, "correlated_survey", n_years=12).model
