"""The pages of alarms and of advice: what is open, in full, and the history."""

from grafana_foundation_sdk.builders import timeseries

from dashboards.grafana import charts, sheets, tiles
from dashboards.grafana.page import Page, Subject
from dashboards.grafana.style import GREY, fixed
from dashboards.grafana.tables import Column, listing

_NONE = "None in this time range"


def alarms_page(plant: Subject) -> Page:
    page, queries = Page(plant, "alarms", "Alarms and maintenance", "90d", "alarms"), plant.queries
    counts = {
        "unacknowledged": ("Unacknowledged alarms", "Nobody has answered these.", "red"),
        "standing": ("Active alarms", "Without the shelved and suppressed.", "orange"),
        "outbox": ("Unsent notifications", "They wait for a channel.", "orange"),
    }
    page.line(*tiles.counts(queries, counts), tiles.service(queries))
    asset = plant.asset_column()
    severity, state = Column("Severity", "severity", 80), Column("State", "state", 130)
    columns = [
        severity,
        asset,
        Column("Alarm", "title", 190, wraps=True, link=plant.in_console("alarms")),
        state,
        Column("Since", "since", 70),
        Column("What to do", "remedy", 380, grows=True, wraps=True),
    ]
    about, where = "However long ago they were raised.", "\"type\" = 'alarm'"
    opened = listing("Open alarms", about, queries, sheets.ATTENTION, columns, where, order="rank")
    page.line(opened.height(min(8 + len(plant.assets), 14)))
    columns[-1] = Column("Evidence and remedy", "detail", 380, grows=True, wraps=True)
    why = listing("Evidence", about, queries, sheets.ATTENTION, columns, where, order="rank")
    page.section("The evidence for each", why.height(18), folded=True)
    daily = _rate(plant, "Alarms a day", "Without those that were suppressed.", "1d")
    floods = _rate(plant, "Alarms in 10 minutes", "More than 10 is a flood, by ISA-18.2.", "10m")
    page.section("The load on operators", charts.bars(daily), charts.dots(floods))
    raised = [
        severity,
        asset,
        Column("Cause", "cause", 160, grows=True),
        state,
        Column("Ended", "ended", 140),
        Column("Acknowledged by", "acknowledged_by", 150, grows=True),
    ]
    done = [
        asset,
        Column("Work", "work", 200),
        Column("Note", "note", 200, grows=True, wraps=True),
        Column("From", "recorded_by", 200),
    ]
    about = "The newest 500 in the time range."
    page.section(
        "History",
        listing("Alarms", about, queries, sheets.ALARMS, raised, empty=_NONE, time="Raised").height(
            11
        ),
        listing("Maintenance", about, queries, sheets.EVENTS, done, empty=_NONE, time="Done"),
        across=1,
    )
    return page


def _rate(plant: Subject, title: str, about: str, width: str) -> timeseries.Panel:
    panel = charts.lone(charts.trend(title, about, "none", plant.queries.alarms_in_each(width)))
    return panel.color_scheme(fixed(GREY)).no_value(_NONE).axis_soft_max(4).height(6)


def advice_page(plant: Subject) -> Page:
    page, queries = Page(plant, "advice", "Advice and outcomes", "1y", "advice"), plant.queries
    money = f"suffix:{plant.currency}"
    totals = {
        "year_measured": ("Saved in a year", "What followed advice was measured to give"),
        "year_promised": ("Promised", "What the same advice had promised"),
        "year_spent": ("Spent", "What the work cost, where that is known,"),
    }
    page.line(
        tiles.count("Open advice", "Not done or dismissed.", queries.of_service("advice"), "blue"),
        *(
            tiles.figure(
                title, f"{about} in the last 365 days.", queries.of_service(field), money, 0
            )
            for field, (title, about) in totals.items()
        ),
        tiles.service(queries),
    )
    asset = plant.asset_column()
    columns = [
        asset,
        Column("Advice", "title", 230, wraps=True, link=plant.in_console("advice")),
        Column("Due", "due", 70),
        Column("Worth a day", "worth", 105, unit=money, decimals=0),
        Column("Why", "detail", 400, grows=True, wraps=True),
    ]
    about, where = "The most urgent first.", "\"type\" = 'advice'"
    opened = listing("What to do", about, queries, sheets.ATTENTION, columns, where, order="rank")
    page.line(opened.height(min(8 + len(plant.assets), 16)))
    outcomes = [
        Column("Done", "done", 100),
        asset,
        Column("Advice", "title", 170, wraps=True),
        Column("Verdict", "verdict", 100),
        Column("Promised a day", "promised", 125),
        Column("Measured a day", "measured", 125),
        Column("Result", "result", 250, grows=True, wraps=True),
    ]
    about = "Once advice is followed, the twin measures the result and sets it against the promise."
    none = "No advice in this time range has been followed and measured"
    measured = "\"verdict\" != ''"
    page.line(
        listing("What advice gave", about, queries, sheets.ADVICE, outcomes, measured, empty=none)
    )
    given = [
        asset,
        Column("Advice", "title", 170, wraps=True),
        Column("State", "state", 100),
        Column("What and why", "summary", 400, grows=True, wraps=True),
    ]
    about = "The newest 500 in the time range."
    history = listing(
        "All advice", about, queries, sheets.ADVICE, given, empty=_NONE, time="Issued"
    )
    page.section("History", history.height(14), folded=True)
    return page
