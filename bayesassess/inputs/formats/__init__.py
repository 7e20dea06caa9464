"""The files of other assessment programs, read where they lie: Lowestoft, ASAP3, FLR and frasyr."""

from .recognition import Recognised, recognise

__all__ = ["Recognised", "recognise"]
