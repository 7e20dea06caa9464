"""Figures. `bayesassess.plot` is their public face."""
