"""Reference points: per-recruit F, MSY and status."""
