"""The monthly report."""

import threading
from typing import Annotated, Literal

from fastapi import Query, Response

from service.api.context import Service, guarded_router

router = guarded_router("reports")

_TYPES = {
    "html": "text/html",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "json": "application/json",
}
_PAGE_POLICY = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'"
_ONE_AT_A_TIME = threading.Lock()
"""Each runs the twin through a month, and the service's own twin must keep its pace."""


@router.get(
    "/report",
    response_class=Response,
    responses={200: {"content": {media: {} for media in _TYPES.values()}}},
)
def get_report(
    service: Service,
    month: Annotated[
        str | None, Query(max_length=20, description="Such as `2025-03`; by default last month.")
    ] = None,
    form: Annotated[Literal["html", "xlsx", "json"], Query(alias="format")] = "html",
) -> Response:
    """Production, energy, availability, water quality, alarms, maintenance and savings."""
    from dashboards.monthly.forms import rendered
    from dashboards.monthly.month import Month
    from service.tools.monthly.sources import from_store

    plant = service.site.plant
    period = Month.named(month, plant.timezone, service.ledger.now())
    with _ONE_AT_A_TIME:
        report = from_store(plant, period, service.store, service.ledger, service.snapshots)
    way = "attachment" if form == "xlsx" else "inline"
    headers = {
        "Content-Disposition": f'{way}; filename="report-{period}.{form}"',
        "Content-Security-Policy": _PAGE_POLICY,
    }
    return Response(rendered(report, form), media_type=_TYPES[form], headers=headers)
