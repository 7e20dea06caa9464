"""An MkDocs hook for links that leave docs/, as to a model file or a notebook.

Such a link works where the Markdown is read in a checkout. For the site, each file or folder that is linked to is
added under `repository/`, and the link is pointed there. A link to nothing is left for MkDocs to report.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).parents[2]
LINK = re.compile(r"\]\(([^)#:\s]+)(#[^)]*)?\)")
SHOWN_AS_CODE = {".py": "python", ".toml": "toml", ".yml": "yaml", ".cff": "yaml", "": "text"}
PREFIX = "repository/"


def target_of(link, source):
    """Return what a link in this file leads to, as a path from the top of the repository."""
    return posixpath.normpath(posixpath.join(posixpath.dirname(source), link))


def site_path(target):
    path = ROOT / target
    if path.is_dir():
        return f"{PREFIX}{target}.md"
    if target.startswith("docs/") and not target.startswith("docs/tools/"):
        return target.removeprefix("docs/")
    return PREFIX + target.lstrip(".") + (".md" if path.suffix in SHOWN_AS_CODE else "")


def as_markdown(target):
    """Return the page for a folder or a text file. Its links are relative to the target's own folder."""
    path = ROOT / target
    if path.is_dir():
        names = sorted(entry.name for entry in path.iterdir() if entry.name[0] not in "._")
        names = [name for name in names if name != "results"]
        return f"# {target}/\n\n" + "".join(f"- [`{name}`]({path.name}/{name})\n" for name in names)
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".md":
        return text
    return f"# `{target}`\n\n````{SHOWN_AS_CODE[path.suffix]}\n{text}\n````\n"


def is_prose(target):
    return target.endswith(".md") or (ROOT / target).is_dir()


def relinked(markdown, source):
    """Return a page with its links pointed at their targets' places in the site."""

    def pointed(found):
        target = target_of(found[1], source)
        if target.startswith("..") or not (ROOT / target).exists():
            return found[0]
        link = posixpath.relpath(site_path(target), posixpath.dirname(site_path(source)) or ".")
        anchor = found[2] if found[2] and target.endswith(".md") else ""
        return f"]({link}{anchor})"

    return LINK.sub(pointed, markdown)


def on_files(files, config):
    waiting = [f"docs/{page.src_uri}" for page in files.documentation_pages()]
    while waiting:
        source = waiting.pop()
        for link, _ in LINK.findall(as_markdown(source)):
            target = target_of(link, source)
            if target.startswith("..") or not (ROOT / target).exists():
                continue
            place = site_path(target)
            if files.get_file_from_path(place):
                continue
            if not place.endswith(".md"):
                files.append(File.generated(config, place, abs_src_path=str(ROOT / target)))
            elif is_prose(target):
                files.append(File.generated(config, place, content=relinked(as_markdown(target), target)))
                waiting.append(target)
            else:
                files.append(File.generated(config, place, content=as_markdown(target)))
    return files


def on_page_markdown(markdown, page, **_):
    if page.file.src_uri.startswith(PREFIX):
        return markdown
    return relinked(markdown, f"docs/{page.file.src_uri}")
