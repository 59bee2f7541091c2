"""A physical world, and instruments that serve it over real sockets.

They are reached through `tripoint simulate` and `--simulate`; nothing here is a public Python name.
"""

__all__: list[str] = []
