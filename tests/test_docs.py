"""The manual's examples, run as written."""

import re
import shlex
import shutil
import tomllib

import pandas as pd
import pytest
from helpers import ROOT, cli

import bayesassess as ba
from bayesassess.inputs.settings.model_file import merge
from bayesassess.inputs.settings.section import Section

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


def follow_the_edit(lines, path):
    text = path.read_text(encoding="utf-8")
    for line in lines.splitlines():
        text, count = re.subn(rf"^# {line.split()[0]} = .*", line, text, flags=re.M)
        assert count == 1
    path.write_text(text, encoding="utf-8")


@pytest.mark.sampling
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data" / "pointhead_flounder", tmp_path, dirs_exist_ok=True)
    shutil.copytree(ROOT / "docs" / "example", tmp_path / "my_stock")
    monkeypatch.chdir(tmp_path)
    names, keys, printed = {}, {}, ""
    for language, code in blocks(page):
        if language == "python":
            exec(code, names)
        elif language == "toml":
            keys = merge(keys, tomllib.loads(code))
            assert len(ba.prior_table(ba.load_model(keys))) > 5
        elif language == "text":
            follow_the_edit(code, tmp_path / "my_stock" / "model.toml")
        for line in re.findall(r"^bayesassess (.*)", code, re.M):
            result = cli(*shlex.split(line, comments=True))
            assert result.exit_code == 0, result.output
            printed += result.stdout
    if page.name == "own-stock.md":
        assert "1,973 t in 2023" in printed and "ages 2 and over" in printed
        assert pd.read_csv("my_results/projection.csv")["prob_above_target_percent"].between(0, 100).all()


def test_every_key_and_public_name_is_documented():
    page = (ROOT / "docs" / "model-file.md").read_text(encoding="utf-8")
    keys = {key for section in Section.__subclasses__() for key in section.model_fields}
    assert [key for key in keys if f"`{key}`" not in page and f"## {key}\n" not in page] == []
    page = (ROOT / "docs" / "results.md").read_text(encoding="utf-8")
    assert [name for name in (*ba.__all__, *ba.plot.__all__) if f"`{name}`" not in page] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target
