"""CO2 refrigeration that heats a multi-effect distiller (Farsi, Ameri and Mohammadi 2016)."""

from typing import Any

from twin.kinds.co2_refrigeration.calculator import CYCLE
from twin.kinds.med.calculators import COGENERATION, energy_saved
from twin.properties.water.seawater import boiling_point_rise
from twin.spec.published import Discrepancy, Row
from twin.spec.quantities import ZERO_CELSIUS

SOURCE = "Farsi, Ameri and Mohammadi 2016"

_COP = Discrepancy(
    "The text and table 1 disagree, and neither follows from the stated cycle. TESPy gives 1.6914.",
    1.6914,
)
_RECOVERY = Discrepancy(
    "The feed flow is not printed. The stated 32 g/kg of the feed and 70 g/kg of the brine fix the "
    "recovery at 54.3 %.",
    54.29,
)
_SAVING = "The printed figure is the share of the energy that remains, not the share that is saved."
_BOILING = Discrepancy(
    "Two exponents are misprinted. With them fixed eq. 15 gives 0.89 K; ours is Sharqawy's.", 0.89
)
_EXPANDER = Discrepancy("The expander's efficiency is not printed. 60 % is used.", 24.4)
_INTERCOOLER = Discrepancy("The intercooler's outlet is not printed. 65 °C is used.", 5.7)
_ROUGH = Discrepancy(
    "The feed flow and the booster's temperature are not printed, so only the direction and the "
    "rough size of the published value are checked."
)
_NO_ADVANTAGE = Discrepancy(
    "A booster wins only by taking more of the source's heat: 120 against 105.7 kW in table 1. "
    "Preheaters take more as the feed grows. At 28.8 % ours take 129 kW against the booster's 132, "
    "and the advantage is gone. Table 1's heats fit the feed of its stated 70 g/kg brine, at which "
    "ours take 110 and 129 kW."
)


def _cycle(**inputs: Any) -> dict[str, float]:
    return dict(CYCLE.compute(CYCLE.inputs(**inputs)))


def _plant(**inputs: Any) -> dict[str, float]:
    return dict(COGENERATION.compute(COGENERATION.inputs(**inputs)))


def rows() -> list[Row]:
    return [*_refrigeration(), *_distillation()]


def _refrigeration() -> list[Row]:
    base, expander, two = (_cycle(layout=n) for n in ("valve", "expander", "two_compressors"))

    flow, discharge = base["refrigerant_flow"], base["discharge_temperature"] - ZERO_CELSIUS

    def gain(cycle: dict[str, float]) -> float:
        return 100 * (cycle["cop"] / base["cop"] - 1)

    return [
        Row(SOURCE, *row)
        for row in (
            ("COP in the text", 1.42, base["cop"], 0.001, _COP),
            ("COP from table 1", 1.30, base["cop"], 0.001, _COP),
            ("Flow of CO2 (recomputed), kg/s", 1.589, flow, 0.001),
            ("Discharge temperature (recomputed), °C", 104.4, discharge, 0.002),
            ("Best discharge pressure, kPa", 10_000, base["best_discharge_pressure"] / 1e3, 0.01),
            ("COP gained by an expander, %", 23.5, gain(expander), 0.01, _EXPANDER),
            ("COP gained by two compressors, %", 6.2, gain(two), 0.01, _INTERCOOLER),
            ("Payback of the expander, years", 0.023, expander["payback_years"], 0.05),
            (
                "Heat to the boosted MED (CO2 cooled to 65 °C), kW",
                120,
                base["recoverable_heat"] / 1e3,
                0.03,
            ),
        )
    ]


def _distillation() -> list[Row]:
    boosted, preheated = _plant(), _plant(arrangement="preheated")

    def lost(layout: str) -> float:
        """At the same feed, as in the paper's figures 13 and 14."""
        changed = _plant(layout=layout, feed_flow=boosted["feed"])
        return 100 * (1 - changed["distillate"] / boosted["distillate"])

    advantage = boosted["distillate"] / preheated["distillate"]
    feed = boosted["feed"]
    for _ in range(3):  # the distillate hardly moves with the feed
        feed = _plant(feed_flow=feed)["distillate"] / 0.288
    made = [_plant(arrangement=a, feed_flow=feed)["distillate"] for a in ("boosted", "preheated")]
    at_its_recovery = made[0] / made[1]
    rise = float(boiling_point_rise(0.07, 343.15))
    return [
        Row(SOURCE, *row)
        for row in (
            ("Recovery, boosted, %", 28.8, 100 * boosted["recovery"], 0.001, _RECOVERY),
            ("Recovery, preheated, %", 25.6, 100 * preheated["recovery"], 0.001, _RECOVERY),
            ("Water, boosted over preheated, at 70 g/kg of brine", 1.125, advantage, 0.1, _ROUGH),
            (
                "Water, boosted over preheated, at 28.8 % recovery",
                1.125,
                at_its_recovery,
                0.15,
                _NO_ADVANTAGE,
            ),
            ("Water lost with an expander, %", 8, lost("expander"), 0.1),
            ("Water lost with two compressors, %", 60, lost("two_compressors"), 0.3, _ROUGH),
            (
                "Energy saved, boosted, %",
                56.1,
                100 * energy_saved(153.7, 120),
                0.002,
                Discrepancy(_SAVING, 43.9),
            ),
            (
                "Energy saved, preheated, %",
                59,
                100 * energy_saved(153.7, 105.7),
                0.01,
                Discrepancy(_SAVING, 41),
            ),
            ("Boiling point rise at 70 g/kg and 70 °C (eq. 15), K", 33, rise, 0.08, _BOILING),
        )
    ]
