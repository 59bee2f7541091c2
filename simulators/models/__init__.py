"""One module for each model. `simulators.catalogue` lists them."""
