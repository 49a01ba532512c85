"""The one alert that Grafana raises, because the service cannot: that the service is silent."""

from typing import Any

from dashboards.grafana import sheets
from dashboards.grafana.page import uid
from dashboards.grafana.queries import Queries
from dashboards.grafana.tiles import WHOLE
from twin.frame import MINUTE, SECOND
from twin.spec.display import Display

_EXPRESSION = "__expr__"


def silence_rule(plant: str) -> dict[str, Any]:
    """In the keys that a provisioning file and Grafana's HTTP API share.

    The query has no answer once every worker is silent, and fails while the database is down.
    The plant is not being watched in either case, so both count as the alert.
    """
    heard = Queries(plant, Display()).of_service("share").to_json()
    too_few = [{"evaluator": {"type": "lt", "params": [WHOLE]}}]
    steps: dict[str, tuple[str, dict[str, Any]]] = {
        "A": (uid(plant, "influxdb"), heard),
        "B": (_EXPRESSION, {"type": "reduce", "expression": "A", "reducer": "last"}),
        "C": (_EXPRESSION, {"type": "threshold", "expression": "B", "conditions": too_few}),
    }
    return {
        "uid": uid(plant, "silent"),
        "title": f"desaltwin is silent: {plant}"[:190],
        "condition": "C",
        "data": [
            {
                "refId": name,
                "datasourceUid": source,
                "relativeTimeRange": {"from": sheets.FRESH // SECOND, "to": 0},
                "model": {**model, "refId": name},
            }
            for name, (source, model) in steps.items()
        ],
        "for": "2m",
        "noDataState": "Alerting",
        "execErrState": "Alerting",
        "labels": {"source": "desaltwin", "severity": "critical"},
        "annotations": {
            "summary": f"desaltwin has not reported for {sheets.FRESH // MINUTE} minutes, so the "
            "plant is not being watched. Check that the service and InfluxDB are running."
        },
    }
