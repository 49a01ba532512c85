"""The forms that a report takes. Each loads its library only when it is asked for."""

from dashboards.monthly.data import MonthlyReport


def rendered(report: MonthlyReport, form: str) -> bytes:
    """``form`` is ``html``, ``xlsx`` or ``json``."""
    if form == "html":
        from dashboards.monthly.page import as_page

        return as_page(report)
    if form == "xlsx":
        from dashboards.monthly.workbook import as_workbook

        return as_workbook(report)
    from dashboards.monthly.record import as_json

    return as_json(report)
