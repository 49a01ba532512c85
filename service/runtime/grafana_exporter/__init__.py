"""Copy what the ledger and the twins know into InfluxDB, where Grafana can read it."""

from service.runtime.grafana_exporter.exporter import GrafanaExporter, Health

__all__ = ["GrafanaExporter", "Health"]
