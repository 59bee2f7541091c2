"""The ways to find a model's parameters. Each takes a `Problem` and gives a `Solution`."""
