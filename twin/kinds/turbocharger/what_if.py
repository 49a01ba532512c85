"""The operating point for another temperature, salinity, target or rotor."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any, cast

from pydantic import Field

from twin.errors import InputError
from twin.kinds.common.advice import recent
from twin.kinds.ro_train import RoTrain
from twin.kinds.turbocharger.advice import held_back
from twin.kinds.turbocharger.calibration import from_rating, from_readings
from twin.kinds.turbocharger.choice import recommend
from twin.kinds.turbocharger.installation import Conditions, Installation
from twin.kinds.turbocharger.model import TurbochargerModel
from twin.kinds.turbocharger.options import Comparison, shown
from twin.kinds.turbocharger.parameters import check_feed
from twin.kinds.turbocharger.rotors import Register
from twin.kinds.turbocharger.scenarios import AS_IS, Scenarios
from twin.spec import quantities as q
from twin.spec.model import AdviceContext
from twin.spec.parameters import Flow, Parameters, Salinity, Temperature


class Overrides(Parameters):
    """What to suppose. Whatever is left out stays as it is today."""

    temperature: Temperature | None = None
    """Of the feed water."""
    salinity: Salinity | None = None
    """Of the feed water."""
    target: Flow | None = None
    """The permeate flow that is wanted."""
    rotor: Annotated[str, Field(max_length=200)] | None = None
    """The rotor in the casing."""


def what_if(
    basis: AdviceContext | TurbochargerModel,
    overrides: Overrides | None = None,
    train: AdviceContext | None = None,
) -> dict[str, Any]:
    """Every option for a turbocharger, as JSON values, whether or not a swap is advised.

    The basis is its situation or, with no readings, its model, which starts from the rated point.
    Where only its ``train`` has a situation, the model is put with that one's membranes and water.
    Raises ``InputError`` if the plant lacks what the comparison needs, or an override is wrong.
    """
    overrides = overrides or Overrides()
    if isinstance(basis, AdviceContext) and "train" not in basis.links:
        basis = cast(TurbochargerModel, basis.model)  # Its train is still learning.
    if isinstance(basis, AdviceContext):
        installation, doubt = _supposing(from_readings(basis), overrides), held_back(basis)
        back = installation.previous if Register(basis).shortfall() else None
        scenarios = Scenarios.forecast(basis.links["train"], installation.today)
        # Only measured water has a season and a drift: what is supposed is supposed to stay.
        supposed = overrides.model_dump(include={"temperature", "salinity"}, exclude_none=True)
        conditions = replace(scenarios.conditions, **supposed)
        scenarios = replace(
            scenarios, conditions=conditions, year=None if supposed else scenarios.year
        )
    elif train:
        installation, back = _supposing(_beside(from_rating(basis), train), overrides), None
        doubt = (
            f"The {basis.installed} rotor is being learnt, so no swap is advised yet. The figures "
            "are for today's water and membranes, with each rotor as it is rated."
        )
        scenarios = Scenarios.unchanging(installation.today)
    else:
        rated = from_rating(basis)
        installation, doubt, back = _supposing(rated, overrides), None, None
        if basis.parameters.design_feed is None and (overrides.salinity or overrides.temperature):
            doubt = _guessed(rated.today)
        scenarios = Scenarios.unchanging(installation.today)
    comparison = Comparison(installation, scenarios)
    best = [] if doubt else recommend(comparison, back=back)
    options = comparison.options(None if doubt else ("keep", None))
    if best and any(option["best"] for option in best[0].details["options"]):
        options = best[0].details["options"]
    limits = installation.train.parameters
    fits = any(option["meets_target"] and option["within_limits"] for option in options)
    design = None if fits or not comparison.need_is_allowed else comparison.design()
    return {
        "basis": "readings" if isinstance(basis, AdviceContext) else "rated_point",
        "installed_rotor": installation.installed,
        "currency": installation.prices.currency,
        "target_m3_h": shown(installation.today.wanted, q.FLOW),
        "tolerance_percent": shown(installation.tolerance, q.FRACTION),
        "max_pressure_bar": shown(limits.pressure_limit, q.PRESSURE),
        "max_flux_l_m2_h": shown(limits.flux_limit, q.FLUX),
        "verdict": doubt
        or " ".join(advice.summary for advice in best)
        or _keep(comparison, options),
        "forecast": comparison.forecast(),
        "options": options,
        "design": design.describe() if design and design.fits_casing else None,
        "assumptions": list(installation.assumptions),
        "warnings": list(_warnings(comparison, options)),
    }


def _beside(rated: Installation, train: AdviceContext) -> Installation:
    model = cast(RoTrain, train.model)
    temperature, salinity = (recent(train.days, n) for n in ("inlet_temperature", "feed_salinity"))
    if math.isnan(temperature + salinity):
        return rated
    return replace(
        rated,
        circuit=replace(rated.circuit, membranes=model.present(train)),
        today=replace(rated.today, temperature=temperature, salinity=salinity),
        assumptions=rated.assumptions[1:],  # The first is about the rated point's water.
    )


def _warnings(comparison: Comparison, options: list[dict[str, Any]]) -> Iterator[str]:
    """Where an answer is outside what the equipment can do."""
    limits, need = comparison.installation.train.parameters, comparison.need
    for what, value, limit, quantity in (
        ("membrane pressure", need.feed_pressure[AS_IS, 0], limits.pressure_limit, q.PRESSURE),
        ("lead flux", need.lead_flux[AS_IS, 0], limits.flux_limit, q.FLUX),
    ):
        if value > limit:
            yield (
                f"the target needs a {what} of {quantity.show(float(value))}, and the membranes "
                f"take at most {quantity.show(limit)}"
            )
    if past := [o["option"] for o in options if o["production_m3_h"] and not o["within_limits"]]:
        yield f"past a pressure or flux limit: {'; '.join(past)}"


def _guessed(water: Conditions) -> str:
    """Elements differ by 15 to 20 %, which is worth as many g/kg as lie between two rotors."""
    salinity, temperature = float(water.salinity), float(water.temperature)
    return (
        "No verdict: the water that the rotor was made for is not known. The figures take it to be "
        f"{q.SALINITY.show(salinity)} at {q.TEMPERATURE.show(temperature)}, a guess that may be "
        "several g/kg out. Give a month or more of the plant's readings, or set `design_feed`."
    )


def _keep(comparison: Comparison, options: list[dict[str, Any]]) -> str:
    kept, installation = options[0], comparison.installation
    if kept["production_m3_h"] is None:
        return "The feed pump cannot drive the train in these conditions."
    if not (kept["meets_target"] and kept["within_limits"]):
        return (
            f"The {kept['rotor']} rotor does not suit, but no other would stay better for long "
            "enough to repay a swap."
        )
    verdict = f"Keep the {kept['rotor']} rotor: it meets the target"
    spares = [o for o in options if o["action"] == "swap_rotor" and o["meets_target"]]
    paying = [o for o in spares if o["within_limits"] and (o["saving_per_day"] or 0) >= 1]
    if not paying:
        return f"{verdict}, and no swap would pay."
    if comparison.scenarios.fouled:
        return f"{verdict}. Clean the membranes before you consider a swap."
    spare = max(paying, key=lambda option: option["saving_per_day"])
    return (
        f"{verdict}. The {spare['rotor']} rotor would save {spare['saving_per_day']:,.0f} "
        f"{installation.prices.currency} a day if it gave its rated efficiency here, which is too "
        "little or too unsure to advise a swap."
    )


def _supposing(installation: Installation, overrides: Overrides) -> Installation:
    check_feed(overrides.temperature, overrides.salinity)
    shelf, today = installation.shelf, installation.today
    if overrides.rotor is not None:
        if overrides.rotor not in shelf:
            raise InputError(
                f"there is no rotor {overrides.rotor!r}; choose from {', '.join(shelf)}"
            )
        shelf = {overrides.rotor: shelf[overrides.rotor], **shelf}
    today = replace(
        today,
        temperature=overrides.temperature or today.temperature,
        salinity=overrides.salinity or today.salinity,
        wanted=overrides.target or today.wanted,
    )
    return replace(installation, shelf=shelf, today=today)
