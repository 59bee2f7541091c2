"""An uncertainty budget, from its YAML file to its table."""
