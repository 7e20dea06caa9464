import functools

import matplotlib
import pytest
from helpers import outside

import bayesassess as ba
from bayesassess.parallel import tune_process
from bayesassess.report.page.parts import Image, Maker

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
def written(comparison, tmp_path_factory):
    """The results folder of a bundled stock's posterior, in one language."""

    @functools.cache
    def write(name, lang):
        folder = tmp_path_factory.mktemp(name)
        ba.write_results(comparison(name), folder, lang=lang)
        return folder

    return write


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


@pytest.fixture
def blank_figures(monkeypatch):
    """For tests of files and folders, which would spend most of their time drawing."""
    monkeypatch.setattr(Maker, "image", lambda self, caption, *_: Image(caption, str))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share a posterior run in one process, and the quick ones come last to even out the load."""
    for item in items:
        for fixture in {"posterior", "cod"} & set(item.fixturenames):
            item.add_marker(pytest.mark.xdist_group(fixture))
    items.sort(key=lambda item: not item.get_closest_marker("sampling"))
