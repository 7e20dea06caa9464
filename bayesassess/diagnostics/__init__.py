"""Checks of a fit, and the refits that they need."""
