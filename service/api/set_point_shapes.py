"""What the routes for a train's set-points and its what-if answer with."""

from typing import Literal

from service.api.shapes import Answer, Number

Basis = Literal["readings", "plant_file"]


class OperatingPoint(Answer):
    permeate_flow_m3_h: Number
    recovery_percent: Number
    feed_flow_m3_h: Number
    brine_flow_m3_h: Number
    feed_pressure_bar: Number
    permeate_tds_mg_l: Number
    permeate_conductivity_us_cm: Number
    power_kw: Number
    """Of the pump and booster, with the supply where `supply_energy` is given."""
    specific_energy_kwh_m3: Number
    cost_per_day: Number


class FeedWater(Answer):
    feed_temperature_c: Number
    feed_salinity_g_kg: Number
    feed_ph: Number


class OperatingLimit(Answer):
    name: str
    title: str
    unit: str
    decimals: int
    is_upper: bool
    limit: Number
    today: Number
    value: Number
    """At the set-points that are offered, or as supposed."""
    passed: bool


class SaturationIndex(Answer):
    today: Number
    value: Number
    """Null if the water analysis lacks one of the mineral's ions."""
    limit: Number
    safe_recovery_percent: Number


class Scaling(Answer):
    safe_recovery_percent: Number
    limiting_mineral: str
    concentrate_ph: Number
    indices: dict[str, SaturationIndex]
    """Of the concentrate, by mineral, and `lsi` for a feed under 10 g/L."""
