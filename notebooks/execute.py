"""Run the named notebooks or else all in full, and store their outputs. The tests set QUICK, and store nothing."""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

NOTEBOOKS = sorted(Path(__file__).parent.glob("*.ipynb"))


def execute(path, folder):
    notebook = nbformat.read(path, 4)
    NotebookClient(
        notebook, timeout=1200, record_timing=False, resources={"metadata": {"path": str(folder)}}
    ).execute()
    return notebook


if __name__ == "__main__":
    for path in map(Path, sys.argv[1:]) if sys.argv[1:] else NOTEBOOKS:
        print(path.name, flush=True)
        nbformat.write(execute(path, path.parent), path)
