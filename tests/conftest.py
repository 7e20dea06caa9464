import functools

import matplotlib
import pytest
from helpers import outside

import bayesassess as ba
from bayesassess.parallel import tune_process

matplotlib.use("Agg")
tune_process()


@pytest.fixture(scope="session")
def posterior():
    """A bundled stock's full posterior, sampled once for all tests."""
    return functools.cache(lambda name: ba.sample(ba.load_model(name), progress=False))


@pytest.fixture(scope="session")
def comparison(posterior):
    return functools.cache(lambda name: ba.compare(posterior(name)))


@pytest.fixture(scope="session")
def mackerel():
    return ba.load_model("spanish_mackerel")


@pytest.fixture(scope="session")
def vpa(mackerel):
    return ba.fit_deterministic(
        mackerel.update(projection={"replicates": 500}, reference_points={"replicates": 200})
    )


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    import matplotlib.pyplot as plt

    plt.close("all")


@pytest.fixture(scope="session")
def cod():
    return ba.sample(
        ba.load_model({"name": "North Sea cod", "data": {"ices": outside("ices_north_sea_cod")}}),
        progress=False,
    )
