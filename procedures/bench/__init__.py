"""The bench file: what is wired to what."""
