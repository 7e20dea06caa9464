"""FRA's published figures beside ours. `python -m validation` prints them, and the tests assert them."""
