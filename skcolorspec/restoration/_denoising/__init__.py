"""Measuring and removing the noise of chroma."""
