"""FRA's point estimates: VPA, direct estimates, stock-recruit fits and the bootstrap. No PyMC."""
