"""Designs, comparisons and plans for one turbocharger, as JSON values."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ingest.files.reader import Readings
from ingest.files.table import Progress
from service.plant import Plant
from twin.engine import Twin, groups
from twin.errors import InputError
from twin.frame import Frame
from twin.kinds.turbocharger.calculator import POWER_BALANCE, design_cautions
from twin.kinds.turbocharger.calibration import from_rating, from_readings, train_of
from twin.kinds.turbocharger.design import design_for_pressure, drawn_rotor
from twin.kinds.turbocharger.model import TurbochargerModel
from twin.kinds.turbocharger.options import shown
from twin.kinds.turbocharger.plan import plan, typical_year
from twin.spec import quantities as q
from twin.spec.model import AdviceContext

_UNIT_KEYS = {q.POWER: "kw", q.FRACTION: "percent", q.PRESSURE_DIFFERENCE: "bar"}
_NOTABLE_GAP = 45  # days: monthly samples leave shorter ones


def design(model: TurbochargerModel, membrane_pressure: float) -> dict[str, Any]:
    base = drawn_rotor(model.parameters)
    if base is None:
        raise InputError(
            f"{model.asset.name}: a new rotor is scaled from an old one. List one under `rotors`, "
            "with its `rated` point and the diameter and width of its `pump` and `turbine` wheels."
        )
    rotor = model.parameters.rotors[base]
    new = design_for_pressure(rotor, membrane_pressure)
    balance = new.power_balance()
    return {
        **new.describe(),
        "membrane_pressure_bar": shown(membrane_pressure, q.PRESSURE),
        "scaled_from": {
            "rotor": base,
            "membrane_pressure_bar": shown(rotor.rated.pump_outlet_pressure, q.PRESSURE),
            "membrane_pressure_is_assumed": rotor.rated.membrane_pressure is None,
            "efficiency_percent": shown(rotor.rated.efficiency, q.FRACTION),
        },
        "power_balance": {
            f"{o.name}_{_UNIT_KEYS[o.quantity]}": shown(balance[o.name], o.quantity)
            for o in POWER_BALANCE
            if balance
        },
        "warnings": list(design_cautions(membrane_pressure, balance)),
    }


def replay(
    plant: Plant, model: TurbochargerModel, readings: Readings, progress: Progress
) -> AdviceContext:
    """The turbocharger's situation at the end of the readings."""
    train = train_of(model).asset
    group = next(group for group in groups(plant.assets.values()) if model.asset in group)
    settings = plant.twin.settings
    twin = Twin(group, plant.events, settings)
    for frames, share in readings.by_asset():
        twin.feed(frames)
        progress(share)
    situation = twin.situation(model.asset.name)
    if situation is None or "train" not in situation.links:
        name = train.name if situation else model.asset.name
        raise InputError(
            f"{name} has no baseline at the end of the data: that takes four weeks of steady "
            "running, after any rotor swap. Give more, or no files to use the rated point."
        )
    return situation


def year_plan(
    model: TurbochargerModel,
    water: Frame,
    situation: AdviceContext | None,
    warn: Callable[[str], None],
) -> dict[str, Any]:
    """For the plant as its readings leave it or, with no situation, as it is rated."""
    year = {}
    for name, values in water.columns.items():
        year[name], gap = typical_year(water.times, values, name)
        if gap > _NOTABLE_GAP:
            warn(f"the feed {name} is interpolated over {gap} days of the year that have no data")
    usual = float(np.median(year["temperature"])), float(np.median(year["salinity"]))
    installation = from_readings(situation) if situation else from_rating(model, usual)
    return plan(installation, year["temperature"], year["salinity"])
