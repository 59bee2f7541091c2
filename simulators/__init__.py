"""A physical world, and instruments that serve it over real sockets."""
