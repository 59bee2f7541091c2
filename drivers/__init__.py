"""One VISA link, the instrument roles, and one small module for each model."""
