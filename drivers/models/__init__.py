"""One module for each model. `drivers.catalogue` lists them."""
