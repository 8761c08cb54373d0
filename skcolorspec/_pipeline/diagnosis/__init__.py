"""Find the faults of a photo: named features, and one additive classifier over them."""
