"""Colorize a film from some of its frames that have been coloured: the *keys*."""
