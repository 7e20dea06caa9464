"""Aliases of what `projector` holds."""

from .projector import SOURCES, Projector

__all__ = ["SOURCES", "Prospect"]

Prospect = Projector
