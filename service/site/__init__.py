"""A plant file with its servers and its data directory, and the work done directly on them."""

from service.site.site import Site

__all__ = ["Site"]
