"""Fixtures under which the examples of the manual and the docstrings run as written, at a fraction of their cost."""

from dataclasses import replace

import pytest
from helpers import STOCKS

import bayesassess as ba
from bayesassess import loading, workflow
from bayesassess import posterior as sampling
from bayesassess.digests import fingerprint
from bayesassess.inputs.settings.model_file import merge

FEW_REPLICATES = {"projection": {"replicates": 200}, "reference_points": {"replicates": 100}}


@pytest.fixture(scope="session")
def bundled_names():
    return {fingerprint(ba.load_model(name)): name for name in STOCKS}


@pytest.fixture
def shared_fits(posterior, bundled_names, monkeypatch):
    """A bundled stock gets the posterior that other tests share, and any other model gets a draft."""
    sample = sampling.sample

    def shared(model, seed=1, *, quick=False, **keys):
        name = bundled_names.get(fingerprint(model))
        if quick or name is None:
            return sample(model, seed, quick=True, **keys)
        with monkeypatch.context() as unshared:
            unshared.setattr(sampling, "sample", sample)
            unshared.setattr(loading, "_read", getattr(loading._read, "__wrapped__", loading._read))
            return replace(posterior(name), model=model)

    monkeypatch.setattr(sampling, "sample", shared)
    monkeypatch.setattr(workflow, "sample", shared)


@pytest.fixture
def few_replicates(monkeypatch):
    """A model that does not state its replicates gets few."""
    read = loading._read

    def with_few(given, *arguments, **keys):
        has_projection = given.get("life_cycle") != "index"
        return read(merge(FEW_REPLICATES, given) if has_projection else given, *arguments, **keys)

    with_few.__wrapped__ = read
    monkeypatch.setattr(loading, "_read", with_few)
