"""The life cycles. Each is one folder, and one object that plays every layer's role."""

from ..inputs.life_cycle import Readable
from .ages import Ages
from .annual import Annual
from .index import IndexOnly
from .moulting import Moulting

LIFE_CYCLES: dict[str, Readable] = {
    "age": Ages(),
    "annual": Annual(),
    "moulting": Moulting(),
    "index": IndexOnly(),
}
