"""Properties of salt water. Salinity is in kg/kg, temperature in K, and all else in SI.

``seawater`` and ``nacl`` hold the published correlations. A ``Water`` gathers those that a
membrane needs for one kind of feed.
"""

from twin.properties.water.waters import NACL, SEAWATER, Water, brackish

__all__ = ["NACL", "SEAWATER", "Water", "brackish"]
