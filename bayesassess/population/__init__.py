"""Population formulas, each written once.

A function that takes `xp` runs on NumPy arrays or, given `pytensor.tensor`, builds part of the PyMC graph.
Numbers are thousands and weights kg, so their product is tonnes. Age is the last axis.
"""
