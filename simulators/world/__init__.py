"""The physics behind the instruments. Its attributes are the hidden truth."""
