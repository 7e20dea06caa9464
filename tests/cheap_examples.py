"""Fixtures under which the examples of the manual and the docstrings run as written, at a fraction of their cost."""

from dataclasses import replace

import pytest
from helpers import STOCKS

import bayesassess as ba
from bayesassess import loading, workflow
from bayesassess import posterior as sampling
from bayesassess.digests import fingerprint
from bayesassess.fit import thinned
from bayesassess.inputs.settings.model_file import merge

FEW_REPLICATES = {"projection": {"replicates": 200}, "reference_points": {"replicates": 100}}
FEW_DRAWS = 100


def fitted_content(model):
    """This is the same for a bundled stock and for a copy of it, whose files have other paths."""
    without_paths = model.settings.model_copy(update={"data": None})
    return fingerprint(replace(model, settings=without_paths))


@pytest.fixture(scope="session")
def bundled_names():
    return {fitted_content(ba.load_model(name)): name for name in STOCKS}


@pytest.fixture
def shared_fits(posterior, bundled_names, monkeypatch):
    """A bundled stock gets the posterior that other tests share. Only some draws go on to the advice."""
    sample = sampling.sample
    read = loading._read

    def shared(model, seed=1, *, quick=False, **keys):
        name = bundled_names.get(fitted_content(model))
        if quick:
            return sample(model, seed, quick=True, **keys)
        if name is None:
            return thinned(sample(model, seed, **keys), FEW_DRAWS)
        with monkeypatch.context() as as_for_other_tests:
            as_for_other_tests.setattr(sampling, "sample", sample)
            as_for_other_tests.setattr(loading, "_read", read)
            return thinned(replace(posterior(name), model=model), FEW_DRAWS)

    monkeypatch.setattr(sampling, "sample", shared)
    monkeypatch.setattr(workflow, "sample", shared)


@pytest.fixture
def few_replicates(shared_fits, monkeypatch):
    """A model that does not state its replicates gets few."""
    read = loading._read

    def with_few(given, *arguments, **keys):
        has_projection = given.get("life_cycle") != "index"
        return read(merge(FEW_REPLICATES, given) if has_projection else given, *arguments, **keys)

    monkeypatch.setattr(loading, "_read", with_few)
