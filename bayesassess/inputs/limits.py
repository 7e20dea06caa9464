"""Bounds far beyond real use, so that a mistake is refused before it exhausts the machine."""

MIN_YEARS = 5
MIN_INDEX_YEARS = 3
MAX_YEARS = 300
MAX_AGES = 60
MAX_FILE_BYTES = 50 * 2**20
MAX_TABLE_CELLS = 2_000_000
# Replicates x scenarios x years that a projection keeps: 800 MB of SSB and catch.
MAX_PROJECTED_VALUES = 100_000_000
# Draws x years x ages that a fit keeps: 400 MB an array.
MAX_DRAWN_VALUES = 50_000_000
