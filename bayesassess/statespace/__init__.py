"""The PyMC model and its sampling.

`arrays` reduces a Model to plain arrays, `graph` builds the PyMC model on them, an engine hands that to
nutpie, and `sampling` repeats until the `gate` is passed. PyMC is imported only when a graph is built.
"""
