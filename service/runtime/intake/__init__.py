"""Readings that come without MQTT: posted as JSON, typed on the log sheet, or uploaded."""
