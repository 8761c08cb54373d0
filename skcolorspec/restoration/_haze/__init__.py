"""Dehazing, by day and by night."""
