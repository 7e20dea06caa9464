"""What the inputs need of a life cycle. Each higher layer states its own needs, and asks with `Model.role`."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import ClassVar

from .settings.whole import Settings
from .stock.base import Stock
from .stock.sources import Sources

Fault = tuple[str, str, str]  # key, problem, remedy
IndexEntry = dict[str, object]


class Readable(ABC):
    stock_type: ClassVar[type[Stock]]

    @abstractmethod
    def read(self, sources: Sources, settings: Settings) -> tuple[Stock, list[IndexEntry]]:
        """The stock, and any [[index]] entries that its files imply."""

    @abstractmethod
    def faults(self, settings: Settings, stock: Stock) -> Iterator[Fault]:
        """Settings that do not suit each other or the data."""

    @abstractmethod
    def describe(self, settings: Settings, stock: Stock) -> list[str]:
        """What was understood, in lines for `check`."""

    def notes(self, settings: Settings, stock: Stock) -> Iterable[str]:
        """How the settings treat the data, and what they leave unused."""
        return ()
