"""The YAML language, and the ready-made procedures and benches."""
