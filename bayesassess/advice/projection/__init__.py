"""The projection loop, its noise, and taking a catch."""
