"""The iterative solvers that several jobs share."""
