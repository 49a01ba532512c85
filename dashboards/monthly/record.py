"""The report as JSON, in the stored units and UTC whatever the plant reads in."""

import math
from collections.abc import Mapping

import orjson

from alarms.records import Record, advice_record, event_record, finding_record, moment
from dashboards.monthly.data import MEASURES, Amount, AssetMonth, MonthlyReport
from twin.frame import iso
from twin.spec.totals import Total


def as_json(report: MonthlyReport) -> bytes:
    """What is not known is NaN here, which is written as null."""
    month = report.month
    record = {
        "plant": report.plant,
        "month": str(month),
        "timezone": str(month.zone),
        "from": iso(month.start),
        "to": iso(month.end),
        "currency": report.prices.currency,
        "totals": {
            **_amounts(report.amounts),
            "specific_energy_kwh_m3": report.specific_energy,
            "energy_cost": report.energy_cost,
            "availability_percent": report.availability,
            "data_percent": report.data,
            "alarms": report.alarm_counts,
            "saved": report.saved,
        },
        "dates": month.dates,
        "assets": {name: _asset(each) for name, each in report.assets.items()},
        "alarms": [
            finding_record(a.finding) | {"cleared_at": moment(a.cleared_at), "wrong": a.wrong}
            for a in report.alarms
        ],
        "maintenance": [
            event_record(work.event) | {"recorded": work.recorded} for work in report.maintenance
        ],
        "savings": [
            vars(saving)
            | {"advice": advice_record(saving.advice), "outcome": saving.outcome.verdict}
            for saving in report.savings
        ],
        "notes": report.notes,
    }
    options = orjson.OPT_INDENT_2 | orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_APPEND_NEWLINE
    return orjson.dumps(record, option=options)


def _key(total: Total) -> str:
    return f"{total}_{MEASURES[total].unit.lower()}"


def _amounts(amounts: Mapping[Total, Amount]) -> Record:
    return {_key(name): amounts[name].total if name in amounts else math.nan for name in MEASURES}


def _asset(month: AssetMonth) -> Record:
    running, stopped, no_data = month.hours
    return {
        "kind": month.asset.kind.name,
        **_amounts(month.amounts),
        "specific_energy_kwh_m3": month.specific_energy,
        "running_hours": running,
        "stopped_hours": stopped,
        "no_data_hours": no_data,
        "availability_percent": month.availability,
        "data_percent": month.data,
        "data_percent_of": {_key(name): amount.data for name, amount in month.amounts.items()},
        "quality": {
            each.signal.name: {
                "unit": each.signal.quantity.unit,
                "mean": each.mean,
                "hours_outside_limits": each.hours_outside,
            }
            for each in month.quality
        },
        "baseline": month.baseline and [iso(time) for time in month.baseline],
        "normalised": {
            each.output.name: {
                "unit": each.output.quantity.unit,
                "baseline": each.baseline,
                "mean": each.mean,
                "latest": each.latest,
                "change_percent": each.change,
            }
            for each in month.normalised
        },
        "days": {
            "running_hours": month.running.tolist(),
            "stopped_hours": month.stopped.tolist(),
            **{_key(name): amount.days.tolist() for name, amount in month.amounts.items()},
            **{each.signal.name: each.days.tolist() for each in month.quality},
            **{each.output.name: each.days.tolist() for each in month.normalised},
        },
        "notes": month.notes,
    }
