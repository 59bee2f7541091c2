"""From the record of a run to its result. Everything here is a pure function."""
