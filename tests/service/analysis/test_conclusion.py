"""The conclusion's words, for verdicts that are set up here."""

import pytest

from dashboards.report import Conclusion, ReportData
from tests.support.planted import START, day, example
from twin.frame import DAY
from twin.spec.display import Display
from twin.verdicts import Advice, Finding, IndicatorStatus, Status

NORMAL = IndicatorStatus("", "%", -10, "normal", change=0.0)


def conclude(findings=(), advice=()):
    assets = example("turbocharger")
    statuses = {
        name: Status(
            *(asset.kind.name, "watching", "", day(90), (START, day(28))),
            *({asset.kind.indicators[0].name: NORMAL}, {}, {}, 100, {}, [], []),
        )
        for name, asset in assets.items()
    }
    plant = "Plant", Display(), "EUR", assets, [], (START, day(90)), "", []
    return Conclusion(ReportData(*plant, statuses, findings, advice))


def found(cause, severity="warning", asset="train", **more):
    return Finding(asset, "feed_flow", cause, day(50), "Evidence.", "Remedy.", severity, **more)


def advised(action, asset="train", **more):
    return Advice(asset, action, day(60), "Summary.", **more)


@pytest.mark.parametrize(
    ("findings", "advice", "headline"),
    [
        ([found("fouling", cleared_at=day(70))], [], "No fault found."),
        ([found("no_data")], [], "Keep watch: no data in train."),
        ([found("unknown", "critical")], [], "Look into it: drift of unknown cause in train."),
        ([], [advised("swap_rotor", "turbo", rotor="big")], "Action advised; no fault found."),
        ([found("sensor_fault")], [advised("calibrate")], "Act now: sensor fault in train."),
        (
            [found("fouling"), found("rotor_wear", "critical", "turbo")],
            [advised("inspect", due=day(120)), advised("clean", due=day(100))],
            "Act by 2025-04-11: rotor wear in turbo; fouling in train.",
        ),
        (
            [found(cause) for cause in ("fouling", "scaling", "no_data", "high_limit")],
            [advised("clean", due=day(80))],
            "Act now: fouling and scaling in train; and 2 other alarms.",
        ),
    ],
)
def test_the_headline_gives_the_earliest_date_and_the_worst_fault_first(findings, advice, headline):
    assert conclude(findings, advice).headline == headline


def test_a_cleaning_names_its_train_and_its_cost():
    own = advised("clean", details={"cleaning_cost": 3500.0, "cost_per_day": 7.5})
    theirs = advised("clean", "turbo", details={"train": "train", "payback_days": None})
    (task,) = conclude(advice=[own]).tasks
    assert task.money == "costs 3,500 EUR; waiting costs 7.50 EUR a day"
    assert [task.title for task in conclude(advice=[theirs]).tasks] == ["Plan a cleaning of train"]


def test_doubts_come_first_then_what_is_due_and_then_what_is_worth_most():
    def advice(action, days=None, worth=None):
        due = None if days is None else days * DAY
        return Advice("a", action, 0, "", due=due, details={"saving_per_day": worth})

    ordered = [
        advice("calibrate"),
        advice("clean", -5, 9),
        advice("inspect", -9, 2),
        advice("clean", 3, 1),
        advice("swap_rotor", None, 50),
        advice("clean", 20, 30),
        advice("retrofit"),
    ]
    backwards = ordered[::-1]
    assert sorted(backwards, key=lambda each: each.priority(0)) == ordered
