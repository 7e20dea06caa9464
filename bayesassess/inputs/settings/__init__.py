"""The model file. `docs/model-file.md` explains each key."""
