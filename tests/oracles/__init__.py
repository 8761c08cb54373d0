"""Other people's algorithms, and models for a convex solver. They use nothing from skcolorspec."""
