"""The five reports. Each function takes a `Trial`, and yields its items, figures and errata."""

from .crab import snow_crab
from .flounder import pointhead_flounder
from .herring import round_herring
from .mackerel import spanish_mackerel
from .squid import flying_squid

STOCKS = (spanish_mackerel, pointhead_flounder, round_herring, flying_squid, snow_crab)
