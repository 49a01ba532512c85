"""A CO2 chiller in TESPy, whose gas cooler is a counterflow exchanger in sections with a fixed UA.

It shares nothing with the twin: TESPy has its own sections, properties and solver.
"""

import logging
from dataclasses import dataclass
from functools import cache

import numpy as np
from CoolProp.CoolProp import PropsSI
from tespy import components as parts
from tespy.connections import Connection
from tespy.networks import Network

from twin.spec.quantities import ATMOSPHERE, ZERO_CELSIUS

logging.getLogger("TESPyLogger").setLevel(logging.CRITICAL)
DRIVE = 0.92


@dataclass(frozen=True)
class Chiller:
    """Designed at 100 bar, with that approach and that warming of its air."""

    ambient: float = 28.0
    approach: float = 0.5
    warming: float = 5.0
    cooling: float = 200e3

    @cache  # noqa: B019
    def signals(self, bar, warmer=0.0, surface=1.0, efficiency=0.7, suction=32.0, expander=0.0):
        """The true SI signals at a gauge pressure. `surface` is the share of its UA left."""
        conductance, air = self._design()
        cycle = _cycle(bool(expander))
        point = self.cooling, bar, self.ambient + warmer, efficiency, suction, expander
        # The outlet at which TESPy needs just the conductance that there is: the coldest such.
        cold, warm = 1e-3, 0.25
        while not cycle.conductance(*point, warm, air) < surface * conductance:
            cold, warm = warm, warm + min(warm, 1.0)
            assert warm < 20, "the gas cooler cannot keep up"
        for _ in range(7):
            tried = (cold + warm) / 2
            enough = cycle.conductance(*point, tried, air) < surface * conductance
            cold, warm = (cold, tried) if enough else (tried, warm)
        cycle.conductance(*point, warm, air)
        return cycle.signals()

    def power(self, *point, **more):
        found = self.signals(*point, **more)
        return found["power"] - found["expander_power"]

    @cache  # noqa: B019
    def _design(self):
        air = 1.4 * self.cooling / (1006 * self.warming)
        point = self.cooling, 100.0, self.ambient, 0.7, 32.0, 0.0
        return _cycle(False).conductance(*point, self.approach, air), air


class _Cycle:
    def __init__(self, expander):
        self.evaporator = parts.SimpleHeatExchanger("evaporator", pr=1)
        self.compressor = parts.Compressor("compressor")
        self.cooler = parts.SectionedHeatExchanger("cooler", pr1=1, pr2=1, num_sections=20)
        self.expansion = parts.Turbine("expander") if expander else parts.Valve("valve")
        loop = [self.evaporator, self.compressor, self.cooler, self.expansion]
        loop.append(parts.CycleCloser("closer"))
        self.pipes = [
            Connection(a, "out1", b, "in1") for a, b in zip(loop, [*loop[1:], loop[0]], strict=True)
        ]
        self.air = Connection(parts.Source("air"), "out1", self.cooler, "in2")
        self.network = Network(iterinfo=False)
        self.network.add_conns(
            *self.pipes, self.air, Connection(self.cooler, "out2", parts.Sink("sky"), "in1")
        )
        self.pipes[0].set_attr(fluid={"CO2": 1})
        self.air.set_attr(fluid={"air": 1}, p=ATMOSPHERE)

    def conductance(self, cooling, bar, ambient, efficiency, suction, expander, approach, air):
        low = suction * 1e5 + ATMOSPHERE
        self.evaporator.set_attr(Q=cooling)
        self.compressor.set_attr(eta_s=efficiency)
        if expander:
            self.expansion.set_attr(eta_s=expander)
        self.pipes[0].set_attr(p=low, T=PropsSI("T", "P", low, "Q", 1, "CO2") + 8)
        self.pipes[2].set_attr(p=bar * 1e5 + ATMOSPHERE, T=ZERO_CELSIUS + ambient + approach)
        self.air.set_attr(T=ZERO_CELSIUS + ambient, m=air)
        with np.errstate(all="ignore"):
            self.network.solve("design")
        return self.cooler.UA.val_SI if self.cooler.td_pinch.val_SI > 0 else np.inf

    def signals(self):
        suction, discharge, outlet = self.pipes[:3]
        returned = -self.expansion.P.val_SI if isinstance(self.expansion, parts.Turbine) else 0.0
        return {
            "suction_pressure": suction.p.val_SI - ATMOSPHERE,
            "suction_temperature": suction.T.val_SI,
            "discharge_pressure": discharge.p.val_SI - ATMOSPHERE,
            "discharge_temperature": discharge.T.val_SI,
            "gas_cooler_outlet_temperature": outlet.T.val_SI,
            "ambient_temperature": self.air.T.val_SI,
            "chilled_temperature": ZERO_CELSIUS + 4,
            "power": self.compressor.P.val_SI / DRIVE,
            "cooling": self.evaporator.Q.val_SI,
            "expander_power": returned,
        }


_cycle = cache(_Cycle)
