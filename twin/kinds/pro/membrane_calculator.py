"""A patch of membrane between two bulk solutions, as in the paper's test cell."""

from dataclasses import replace
from functools import partial

import numpy as np
from pydantic import Field

from twin.errors import InputError
from twin.frame import Floats
from twin.kinds.pro import signals
from twin.kinds.pro.parameters import MaxPressure, Sheet
from twin.physics.pro.flux import Membrane
from twin.physics.pro.plant import best_pressure
from twin.physics.pro.solution import NACL_STRENGTH
from twin.spec import quantities as q
from twin.spec.kind import Calculator, Chart, Output
from twin.spec.parameters import PressureDifference


class Patch(Sheet):
    """A membrane at 25 °C, and the solutions on its two sides."""

    draw_osmotic_pressure: PressureDifference = Field(default=2763e3, le=1000e5)
    """By default that of 35 g/L of NaCl; 60 g/L has 48.82 bar."""
    feed_osmotic_pressure: PressureDifference = Field(default=0.0, le=1000e5)
    """Each g/L of NaCl has 0.79 bar."""
    max_pressure: MaxPressure = 970e3
    """The most that the membrane can stand."""
    pressure: PressureDifference | None = None
    """Across the membrane; by default the best one under the limit."""


def _density(patch: Patch, membrane: Membrane, pressure: Floats) -> Floats:
    ends = patch.draw_osmotic_pressure, patch.feed_osmotic_pressure
    return pressure * membrane.flux(*ends, pressure)


def _reversal(patch: Patch) -> float:
    ends = patch.draw_osmotic_pressure, patch.feed_osmotic_pressure
    reversal = float(patch.membrane.reversal_pressure(*ends))
    if reversal < 100:
        raise InputError("no water would cross: raise draw_osmotic_pressure above the feed's")
    return reversal


def compute(patch: Patch) -> dict[str, float]:
    membrane, reversal = patch.membrane, _reversal(patch)
    peak, most = best_pressure(partial(_density, patch, membrane), reversal)
    best = min(peak, patch.max_pressure)
    pressure = best if patch.pressure is None else patch.pressure
    if pressure >= reversal:
        raise InputError(f"the flow reverses at {q.PRESSURE.show(reversal)}: lower pressure")
    if pressure > patch.max_pressure:
        raise InputError(
            f"the membrane fails above {q.PRESSURE.show(patch.max_pressure)}: lower pressure, or "
            "raise max_pressure"
        )
    flux = float(membrane.flux(patch.draw_osmotic_pressure, patch.feed_osmotic_pressure, pressure))
    return {
        "power_density": flux * pressure,
        "flux": flux,
        "reverse_salt_flux": float(membrane.reverse_salt_flux(flux, pressure, NACL_STRENGTH)),
        "best_pressure": best,
        "peak_power_density": most,
        "peak_pressure": peak,
        "reversal_pressure": reversal,
    }


def charts(patch: Patch) -> tuple[Chart, ...]:
    """The paper's figure 10: what each loss takes."""
    _reversal(patch)
    real = patch.membrane
    tight = replace(real, salt_permeability=0.0)
    membranes = {
        "ideal": replace(tight, support_resistance=0.0, mass_transfer=np.inf),
        "outer polarisation": replace(tight, support_resistance=0.0),
        "inner polarisation": replace(tight, mass_transfer=np.inf),
        "inner polarisation and salt flux": replace(real, mass_transfer=np.inf),
        "all": real,
    }
    ends = patch.draw_osmotic_pressure, patch.feed_osmotic_pressure
    fluxes = {}
    for name, membrane in membranes.items():
        pressures = np.linspace(0, 0.999, 60) * membrane.reversal_pressure(*ends)
        fluxes[name] = pressures, membrane.flux(*ends, pressures)
    densities = {name: (x, x * flux) for name, (x, flux) in fluxes.items()}
    pressure = Output("pressure", q.PRESSURE_DIFFERENCE, "Across the membrane")
    return (
        Chart("power_density", pressure, signals.POWER_DENSITY, densities),
        Chart("flux", pressure, signals.FLUX, fluxes),
    )


MEMBRANE = Calculator(
    "membrane",
    "A patch of membrane: flux and power density with both polarisations and reverse salt flux",
    Patch,
    (
        signals.POWER_DENSITY,
        signals.FLUX,
        signals.REVERSE_SALT_FLUX,
        Output("best_pressure", q.PRESSURE_DIFFERENCE, "Under the membrane's limit"),
        Output("peak_power_density", q.POWER_DENSITY, "If the membrane had no limit"),
        Output("peak_pressure", q.PRESSURE_DIFFERENCE, "At which that is reached"),
        Output("reversal_pressure", q.PRESSURE_DIFFERENCE, "Above it, reverse osmosis"),
    ),
    compute,
    charts,
)
