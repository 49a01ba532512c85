"""A made-up plant, findings and advice, and a clock that a test moves by hand."""

from twin.verdicts import Advice, Finding

T0 = 1_735_689_600_000  # 2025-01-01T00:00:00Z
AWKWARD = '<b>"a", b\'; --'


class Clock:
    def __init__(self, time=T0):
        self.time = time

    def __call__(self):
        return self.time


def finding(asset="train", cause="fouling", raised_at=T0, indicator="water_permeability", **more):
    evidence = "Water permeability is 6.1 % below its baseline."
    return Finding(asset, indicator, cause, raised_at, evidence, "Plan a cleaning.", **more)


def advice(action="swap_rotor", asset="turbo", issued_at=T0, **more):
    return Advice(asset, action, issued_at, "It saves 120 USD a day.", **more)


def conclude(ledger, *verdicts, notify_since=T0, **more):
    """Hand the ledger these as all that the twin has concluded, of the usual assets and theirs."""
    ledger.sync(
        sorted({"train", "turbo", *(verdict.asset for verdict in verdicts)}),
        [verdict for verdict in verdicts if isinstance(verdict, Finding)],
        [verdict for verdict in verdicts if isinstance(verdict, Advice)],
        notify_since=notify_since,
        **more,
    )


PLANT = """format = 1
[plant]
name = "Ras Example"
timezone = "Asia/Dubai"

[assets.train]
kind = "ro_train"
water = "seawater"
element_area = "37 m2"
stages = [{ vessels = 10, elements = 7 }]

[assets.train.signals]
feed_flow = { tag = "F1", unit = "m3/h" }
permeate_flow = { tag = "F2", unit = "m3/h" }
feed_pressure = { tag = "P1", unit = "bar" }
feed_temperature = { tag = "T1", unit = "degC" }
feed_conductivity = { tag = "C1", unit = "mS/cm" }
"""
