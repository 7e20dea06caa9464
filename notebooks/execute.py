"""Run every notebook in full, and store its outputs in it. The tests run them with QUICK set, and store nothing."""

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
    for path in NOTEBOOKS:
        print(path.name, flush=True)
        nbformat.write(execute(path, path.parent), path)
