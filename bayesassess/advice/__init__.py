"""Reference points, harvest rules and projections. They take draws, and do not know where those came from."""
