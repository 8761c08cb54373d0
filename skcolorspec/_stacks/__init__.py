"""Stacks of images, of which each is treated by itself."""
