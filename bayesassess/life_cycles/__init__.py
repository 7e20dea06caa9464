"""The life cycles. Each is one folder, and one object that follows the `LifeCycle` protocol."""

from ..life_cycle import LifeCycle
from .ages import Ages
from .annual import Annual
from .index import IndexOnly
from .moulting import Moulting

LIFE_CYCLES: dict[str, LifeCycle] = {
    "age": Ages(),
    "annual": Annual(),
    "moulting": Moulting(),
    "index": IndexOnly(),
}
