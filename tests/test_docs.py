"""The manual's examples run, its reference is that of the source, and it tells only of the present."""

import re
import shlex
import shutil
import tomllib

import pandas as pd
import pytest
from cheap_examples import bundled_names, few_replicates, shared_fits  # noqa: F401
from helpers import ROOT, cli

import bayesassess as ba
from bayesassess.inputs.settings.model_file import merge
from docs.tools import reference

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(DOCS.glob("*.md"))]
EXAMPLE = re.compile(r"^```(python|sh|toml|text)\n(.*?)^```", re.S | re.M)
TRANSLATIONS = {"tutorial.ja.md": "tutorial.md"}
NOT_KEYS = ("csv", "dat", "md", "py", "var", "w")  # types of file, FLR's index.var and frasyr's index.w
OF_THE_PAST = re.compile(r"\b(no longer|used to be|formerly|previously|is now|are now|issue \d+)\b", re.I)


def text_of(page):
    return page.read_text(encoding="utf-8")


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def follow_the_edit(lines, path):
    text = text_of(path)
    for line in lines.splitlines():
        text, count = re.subn(rf"^# {line.split()[0]} = .*", line, text, flags=re.M)
        assert count == 1
    path.write_text(text, encoding="utf-8")


@pytest.mark.sampling
@pytest.mark.usefixtures("shared_fits", "few_replicates", "blank_figures")
@each([page for page in PAGES if EXAMPLE.search(text_of(page)) and page.name not in TRANSLATIONS])
def test_examples(page, tmp_path, monkeypatch):
    """A page's examples run in order, in a folder with the flounder's tables and the example workbook."""
    shutil.copytree(ROOT / "data" / "pointhead_flounder", tmp_path, dirs_exist_ok=True)
    shutil.copytree(DOCS / "example", tmp_path / "my_stock")
    monkeypatch.chdir(tmp_path)
    names = {}
    printed = ""
    # A block of TOML with a name starts a model file, and one without adds to the last, or else to the flounder's.
    source, changes = "pointhead_flounder", {}
    for language, code in EXAMPLE.findall(text_of(page)):
        if language == "python":
            exec(code, names)
        elif language == "toml":
            keys = tomllib.loads(code)
            source, changes = (keys, {}) if "name" in keys else (source, merge(changes, keys))
            assert ba.load_model(source, **changes).describe()
        elif language == "text" and page.name in ("own-stock.md", "quickstart-ja.md"):
            follow_the_edit(code, tmp_path / "my_stock" / "model.toml")
        elif language == "sh":
            for line in re.findall(r"^bayesassess (.*)", code.replace("\\\n", " "), re.M):
                result = cli(*shlex.split(line, comments=True))
                assert result.exit_code == 0, result.output
                printed += result.stdout
    if page.name == "own-stock.md":
        assert "1,973 t in 2023" in printed and "ages 2 and over" in printed
        assert pd.read_csv("my_results/projection.csv")["prob_above_target_percent"].between(0, 100).all()


@pytest.mark.parametrize(("japanese", "english"), TRANSLATIONS.items())
def test_a_translation_has_the_examples_that_are_run_in_english(japanese, english):
    in_english = re.sub(r' --lang ja|, lang="ja"', "", text_of(DOCS / japanese))
    assert EXAMPLE.findall(in_english) == EXAMPLE.findall(text_of(DOCS / english))


def test_the_reference_is_that_of_the_source():
    stale = [name for name, text in reference.pages().items() if text != text_of(DOCS / name)]
    assert stale == [], "Run `make docs`, and commit the pages that it rewrites."


def test_every_key_is_described():
    keys = {
        f"{path}.{key}": field
        for path, table in reference.tables()
        for key, field in table["properties"].items()
    }
    assert "harvest_rule.beta" in keys
    assert [key for key, field in keys.items() if not field.get("description")] == []


def test_every_key_that_the_manual_names_exists():
    tables = {path: table["properties"] for path, table in reference.tables()}
    del tables["priors"]  # its keys are the parameters of each stock
    named = {found for page in PAGES for found in re.findall(r"`([a-z_.]+)\.([a-z_0-9]+)[` ]", text_of(page))}
    named = {(path, key) for path, key in named if path in tables and key not in NOT_KEYS}
    assert len(named) > 50
    assert sorted(f"{path}.{key}" for path, key in named if key not in tables[path]) == []


@each([page for page in PAGES if page.name != "upgrading.md"])
def test_a_page_tells_of_the_present(page):
    assert OF_THE_PAST.findall(" ".join(text_of(page).split())) == []


@each([page for page in PAGES if re.search(r"[.-]ja\.md", page.name)])
def test_japanese_is_marked_as_model_written(page):
    assert "言語モデル" in text_of(page)[:500]


@each(PAGES)
def test_links_lead_somewhere(page):
    """`make docs` checks the anchors too."""
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", text_of(page)):
        assert (page.parent / target).exists(), target


def test_the_citation_is_of_this_release():
    version = tomllib.loads(text_of(ROOT / "pyproject.toml"))["project"]["version"]
    assert f"\nversion: {version}\n" in text_of(ROOT / "CITATION.cff")
