"""A whole plant. The default is the paper's: its membrane, with a third of the diluted draw to
the turbine, at sea.
"""

from typing import Annotated

import numpy as np
from pydantic import Field

from twin.errors import InputError
from twin.frame import Floats
from twin.kinds.pro import signals
from twin.kinds.pro.parameters import Equipment, MaxPressure
from twin.kinds.pro.plumbing import USUAL_DROP, across
from twin.physics.pro.module import Section, sections
from twin.physics.pro.plant import Powers, best_pressure
from twin.physics.pro.solution import Solution, concentration
from twin.properties.water.correlation import REFERENCE_TEMPERATURE, Values
from twin.spec import quantities as q
from twin.spec.kind import Calculator, Chart, Output
from twin.spec.parameters import Area, Flow, Pressure, PressureDifference, Salinity, Temperature

_CELLS = 100
_RESOLVED = 1e-3  # of the feed: how closely half as many cells must agree


class Design(Equipment):
    """The modules, what enters them, and the machinery."""

    membrane_area: Area = Field(default=20_000.0, le=1e8)
    """Of all the modules."""
    draw_flow: Flow = Field(default=q.FLOW.to_si(200.0), le=100)
    """Into the modules."""
    feed_flow: Flow = Field(default=q.FLOW.to_si(125.0), le=100)
    """Of fresh water."""
    draw_salinity: Salinity = 0.035
    """RO brine has about 65 g/kg."""
    draw_osmotic_pressure: Annotated[PressureDifference, Field(le=1000e5)] | None = None
    """At 25 °C, in place of the salinity: for a closed loop with any solute."""
    feed_salinity: Salinity = Field(default=0.0, le=0.1)
    """A river has about 0.2 g/kg."""
    temperature: Temperature = Field(default=REFERENCE_TEMPERATURE, ge=272, le=343.15)
    """Of both streams."""
    max_pressure: MaxPressure = 970e3
    """The most that the membrane can stand."""
    pressure: Annotated[Pressure, Field(gt=0)] | None = None
    """Of the draw at the inlet; by default the best one under the limit."""
    draw_drop: PressureDifference = Field(default=USUAL_DROP, le=20e5)
    """Along the draw channel."""
    feed_pressure: Pressure = Field(default=0.5e5, ge=0, le=20e5)
    """What the feed pump gives, all spent along the feed channel."""

    @property
    def solution(self) -> Solution:
        if self.draw_osmotic_pressure is not None:
            return Solution.ideal(self.draw_osmotic_pressure, self.temperature)
        solution = Solution.of_water(self.water, self.draw_salinity, self.temperature)
        if np.isnan(solution.linear):
            raise InputError(
                'draw_salinity is past the range of its salt: 150 g/kg, or 260 with draw = "nacl"'
            )
        return solution


def operate(design: Design, pressure: Values, cells: int = _CELLS) -> tuple[list[Section], Powers]:
    flows = design.draw_flow, design.feed_flow
    pressures = pressure, design.feed_pressure, pressure - design.draw_drop
    fresh = concentration(design.water, design.feed_salinity)
    streams = across(design.solution, flows, fresh, pressures)
    membrane = design.membrane.at(design.temperature)
    with np.errstate(all="ignore"):
        along = list(sections(membrane, design.membrane_area, streams, cells))
    return along, design.machinery.powers((*flows, along[-1].permeate), pressures)


def _net(design: Design, pressures: Floats) -> Floats:
    """NaN where the cells are too coarse for the result to be trusted."""
    (along, powers), (coarse, _) = (operate(design, pressures, n) for n in (_CELLS, _CELLS // 2))
    resolved = np.abs(along[-1].permeate - coarse[-1].permeate) < _RESOLVED * design.feed_flow
    working = (along[-1].permeate > 0) & (pressures > design.draw_drop)
    return np.where(resolved & working, powers.net, np.nan)


def choose(design: Design) -> tuple[float, float]:
    """The pressure to run at, and the best one."""
    draw, show = design.solution, q.PRESSURE.show
    ends = draw.concentration, concentration(design.water, design.feed_salinity)
    membrane = design.membrane.at(design.temperature)
    reversal = float(membrane.reversal_pressure(*map(draw.osmotic_pressure, ends)))
    if reversal <= design.draw_drop:
        raise InputError("the draw is too weak to pull water from that feed")
    limit = min(design.max_pressure, reversal + design.feed_pressure)
    best, _ = best_pressure(lambda pressures: _net(design, pressures), limit)
    pressure = design.pressure or best
    if pressure > design.max_pressure:
        raise InputError(
            f"the membrane fails above {show(design.max_pressure)}: lower pressure, or raise "
            "max_pressure"
        )
    if pressure >= reversal + design.feed_pressure:
        raise InputError(f"the flow reverses at {show(reversal)}: lower pressure")
    if min(pressure, design.max_pressure) <= design.draw_drop or limit <= design.draw_drop:
        raise InputError("draw_drop takes all of the pressure: lower it")
    if np.isnan(_net(design, np.array([pressure]))[0]):
        raise InputError(
            "a stream would be spent long before the modules' end: raise feed_flow or draw_flow, "
            "or lower membrane_area"
        )
    return pressure, best


def compute(design: Design) -> dict[str, float]:
    pressure, best = choose(design)
    along, powers = operate(design, pressure)
    end, area, draw = along[-1], design.membrane_area, design.solution
    results: dict[str, Values] = {
        "net_power": powers.net,
        "pressure": pressure,
        "best_pressure": best,
        "turbine_power": powers.turbine,
        "booster_power": powers.booster,
        "feed_pump_power": powers.feed_pump,
        "power_density": powers.hydraulic / area,
        "net_power_density": powers.net / area,
        "permeate_flow": end.permeate,
        "flux": end.permeate / area,
        "utilisation": end.permeate / design.feed_flow,
        "turbine_share": end.permeate / end.diluted_flow,
        "reverse_salt_flux": end.salt / area,
        "osmotic_pressure": draw.osmotic_pressure(draw.concentration),
        "diluted_concentration": end.diluted_concentration,
        "bleed_concentration": end.bleed_concentration,
    }
    return {name: float(value) for name, value in results.items()}


def charts(design: Design) -> tuple[Chart, ...]:
    along, _ = operate(design, choose(design)[0])
    places, draw = np.linspace(0, 1, len(along)), design.solution
    flux, diluted, bleed = np.array(
        [(s.flux, s.diluted_concentration, s.bleed_concentration) for s in along]
    ).T
    limit = min(design.max_pressure, float(draw.osmotic_pressure(draw.concentration)))
    pressures = np.linspace(0, limit, 61)
    net, turbine = _net(design, pressures), np.asarray(operate(design, pressures)[1].turbine)
    known = np.isfinite(net)
    place = Output("position", q.FRACTION, "Of the area, from the inlet")
    return (
        Chart(
            "power",
            _PRESSURE,
            Output("power", q.POWER, "Electrical"),
            {"turbine": (pressures[known], turbine[known]), "net": (pressures[known], net[known])},
        ),
        Chart("flux", place, signals.FLUX, {"water": (places, flux)}),
        Chart(
            "concentration",
            place,
            Output("concentration", q.CONCENTRATION, "In the bulk"),
            {"draw": (places, diluted), "feed": (places, bleed)},
        ),
    )


_PRESSURE = Output("pressure", q.PRESSURE, "Of the draw, at the inlet")

PLANT = Calculator(
    "plant",
    "Modules, pressure exchanger and turbine: the net power, and the best pressure under the limit",
    Design,
    (
        signals.NET_POWER,
        _PRESSURE,
        Output("best_pressure", q.PRESSURE, "For net power, under the membrane's limit"),
        Output("turbine_power", q.POWER, "Electrical"),
        Output("booster_power", q.POWER, "Makes up what the modules and the exchanger lose"),
        Output("feed_pump_power", q.POWER, "Electrical"),
        signals.POWER_DENSITY,
        Output("net_power_density", q.POWER_DENSITY, "Net power for each square metre"),
        Output("permeate_flow", q.FLOW, "The water that crosses"),
        signals.FLUX,
        signals.UTILISATION,
        Output("turbine_share", q.FRACTION, "Of the diluted draw; the rest drives the exchanger"),
        signals.REVERSE_SALT_FLUX,
        signals.OSMOTIC_PRESSURE,
        Output("diluted_concentration", q.CONCENTRATION, "Of the draw that leaves"),
        Output("bleed_concentration", q.CONCENTRATION, "Of the feed that leaves"),
    ),
    compute,
    charts,
)
