"""Gas-dynamic similarity of two turbines of one shape (Aghaei Tog and Tousi, eqs. 1 to 14).

Both run at the same Mach number and speed ratio, so that their velocity triangles and their
efficiency are the same. The properties are those at the end of the ideal expansion.
"""

from dataclasses import dataclass, replace

from twin.physics.partial_admission_turbine.expansion import Expansion, PerfectGas


@dataclass(frozen=True)
class Scaled:
    """The other turbine's expansion, and each of its figures over the known turbine's."""

    expansion: Expansion
    velocity: float
    speed: float
    mass_flow: float
    power: float
    reynolds: float


def scale(
    known: Expansion,
    size: float,
    gas: PerfectGas,
    temperature: float,
    outlet_pressure: float | None = None,
) -> Scaled:
    """To a turbine ``size`` times as large, on that gas at that inlet temperature.

    With no ``outlet_pressure``, it is the one that keeps the Reynolds number too.

    ``temperature`` is in K and ``outlet_pressure`` absolute in Pa. The new pressure ratio keeps
    ``(ratio^((k - 1) / k) - 1) / (k - 1)``. With the spouting velocity c, speed goes as
    ``c / size``, mass flow as ``ρ c size²`` and power as ``mass flow × c²``.
    """
    # Eq. 7. The paper multiplies it by the scale, which a ratio of pressures cannot depend on.
    mach_term = (known.pressure_ratio**known.gas.exponent - 1) / (known.gas.ratio - 1)
    ratio = float(1 + (gas.ratio - 1) * mach_term) ** (1 / gas.exponent)
    other = Expansion(gas, temperature, ratio * known.outlet_pressure, known.outlet_pressure)
    if outlet_pressure is None:
        outlet_pressure = float(known.outlet_pressure) * _reynolds(known) / _reynolds(other) / size
    other = replace(other, pressure=ratio * outlet_pressure, outlet_pressure=outlet_pressure)

    velocity = float(other.spouting_velocity / known.spouting_velocity)
    mass_flow = _flux(other) / _flux(known) * size**2
    reynolds = _reynolds(other) / _reynolds(known) * size
    return Scaled(other, velocity, velocity / size, mass_flow, mass_flow * velocity**2, reynolds)


def _static_temperature(expansion: Expansion) -> float:
    return float(expansion.temperature - expansion.ideal_cooling)


def _flux(expansion: Expansion) -> float:
    density = expansion.outlet_pressure / (expansion.gas.constant * _static_temperature(expansion))
    return float(density * expansion.spouting_velocity)


def _reynolds(expansion: Expansion) -> float:
    """For each metre of length."""
    return _flux(expansion) / float(expansion.gas.viscosity(_static_temperature(expansion)))
