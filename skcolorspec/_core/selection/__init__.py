"""Which pixels count: those of the picture, and not of its frame, its no-data or its captions."""
