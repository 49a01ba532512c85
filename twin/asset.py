"""One piece of equipment in one plant, its instruments, and the maintenance recorded on it."""

from twin.spec.asset import Asset, Event, EventType, Prices, Sensor

__all__ = ["Asset", "Event", "EventType", "Prices", "Sensor"]
