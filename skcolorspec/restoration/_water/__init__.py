"""Repair of underwater photos."""
