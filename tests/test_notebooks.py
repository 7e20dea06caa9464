import json
import re
import shutil

import pytest
from helpers import ROOT

from notebooks.execute import NOTEBOOKS, execute


@pytest.mark.sampling
@pytest.mark.long
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs_in_quick_mode(path, tmp_path, monkeypatch):
    monkeypatch.setenv("QUICK", "1")
    shutil.copytree(ROOT / "docs" / "example", tmp_path / "docs" / "example")
    (tmp_path / "notebooks").mkdir()
    assert "image/png" in json.dumps(execute(path, tmp_path / "notebooks"))


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_holds_a_full_run_of_the_public_api(path):
    text = path.read_text(encoding="utf-8")
    assert "image/png" in text and not re.search("DRAFT|NOT CONVERGED|site-packages", text)
    code = "".join(
        "".join(cell["source"]) for cell in json.loads(text)["cells"] if cell["cell_type"] == "code"
    )
    assert not re.search(r"from bayesassess|import bayesassess\.|\._\w", code)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_every_cell_that_plots_shows_something(path):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    assert all(
        cell["outputs"]
        for cell in cells
        if cell["cell_type"] == "code" and re.search(r"(?m)^ba\.plot", "".join(cell["source"]))
    )
