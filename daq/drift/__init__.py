"""A standard's dated calibrations, and what they say about its future."""
