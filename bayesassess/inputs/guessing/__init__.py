"""Guesses at what each of a user's tables holds, from which `init` drafts a model file."""
