"""From bytes to labelled tables. It knows no fish."""
