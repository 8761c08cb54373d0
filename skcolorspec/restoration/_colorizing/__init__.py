"""Colour for a grey photo, from hints or from a similar photo."""
