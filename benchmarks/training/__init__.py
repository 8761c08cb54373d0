"""Fit the tuned numbers and the weights that the package ships."""
