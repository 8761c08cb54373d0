"""Find a frame, bars or no-data around a picture. `find.py` is the entry point."""
