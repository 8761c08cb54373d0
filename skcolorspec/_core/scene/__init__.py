"""Measure, then render: the one protocol of every function that learns from an image.

A `Scene` is an image, in memory or in Dask blocks, with the pixels that count chosen. A
`Correction` surveys it, measures a few facts, and renders any block at any size from them.
"""
