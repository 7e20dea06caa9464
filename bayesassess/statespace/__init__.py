"""The pieces of the PyMC model, each with its equation. A life cycle puts them together. It knows no sampler."""
