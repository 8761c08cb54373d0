"""What a file says besides its pixels, and how an edit changes that."""
