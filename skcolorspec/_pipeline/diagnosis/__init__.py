"""The one judge of whether a photo needs anything: what its networks see, and their verdict."""
