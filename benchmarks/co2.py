"""The CO2 cycle over 100,000 different points, beside TESPy solving the same cycle point by point.

Our time includes building the property tables, from nothing. Neither side's includes its imports.
"""

import time
from typing import Any

import numpy as np

from benchmarks.measure import verdict
from twin.frame import Floats
from twin.physics.co2_refrigeration.cycle import Conditions, solve
from twin.properties import co2
from twin.properties.fluids import state

POINTS, PEER_POINTS = 100_000, 300
COOLING = 200e3


class TespyCycle:
    """One network, solved again from its last solution, which is TESPy's fastest way."""

    def __init__(self, layout: str = "valve") -> None:
        from tespy import components as parts
        from tespy.connections import Connection
        from tespy.networks import Network

        self._evaporator, cooler = (parts.SimpleHeatExchanger(n, pr=1) for n in ("cold", "hot"))
        self._compressors = [parts.Compressor("first")]
        compression: list[Any] = [*self._compressors]
        if layout == "two_compressors":
            self._compressors.append(parts.Compressor("second"))
            compression += [parts.SimpleHeatExchanger("between", pr=1), self._compressors[1]]
        expansion = parts.Valve("valve")
        if layout == "expander":
            expansion = parts.Turbine("expander", eta_s=0.6)
        self._machines = [*self._compressors, *[expansion] * (layout == "expander")]
        loop = [self._evaporator, *compression, cooler, expansion, parts.CycleCloser("closer")]
        self._pipes = [
            Connection(source, "out1", target, "in1")
            for source, target in zip(loop, [*loop[1:], loop[0]], strict=True)
        ]
        self._network = Network(iterinfo=False)
        self._network.add_conns(*self._pipes)
        self._evaporator.set_attr(Q=COOLING)
        self._pipes[0].set_attr(fluid={"CO2": 1})

    def solve(
        self,
        suction: float,
        suction_temperature: float,
        discharge: float,
        outlet: float,
        between: tuple[float, float] | None = None,
    ) -> tuple[float, float, float]:
        """COP, flow and discharge temperature. ``between`` is the intercooler's outlet: p and T."""
        self._pipes[0].set_attr(p=suction, T=suction_temperature)
        self._pipes[-3].set_attr(p=discharge, T=outlet)
        pressures = [suction, discharge]
        if between:
            self._pipes[2].set_attr(p=between[0], T=between[1])
            pressures.insert(1, between[0])
        for number, compressor in enumerate(self._compressors):
            compressor.set_attr(eta_s=0.75 - 0.0335 * pressures[number + 1] / pressures[number])
        self._network.solve("design")
        self._network.assert_convergence()
        power = sum(machine.P.val_SI for machine in self._machines)
        return COOLING / power, self._pipes[0].m.val_SI, self._pipes[-4].T.val_SI


def _points() -> tuple[Floats, Floats, Floats, Floats]:
    """A fifth condense. The rest are transcritical, from just above the critical pressure."""
    random = np.random.default_rng(1)
    suction, superheat = random.uniform(20e5, 40e5, POINTS), random.uniform(1, 15, POINTS)
    discharge = random.uniform(60e5, 130e5, POINTS)
    # Up to the warmest outlet that a controller would hold at that pressure.
    warmest = np.interp(discharge, [60e5, 66e5, 73.8e5, 130e5], [294.0, 298.0, 303.0, 323.0])
    return suction, superheat, discharge, warmest - random.uniform(0, 12, POINTS)


def _exact_cop(suction: Floats, inlet: Floats, discharge: Floats, outlet: Floats) -> Floats:
    """Straight from CoolProp's equation of state, with no table."""
    enthalpy = state("CO2", "enthalpy", pressure=suction, temperature=inlet)
    entropy = state("CO2", "entropy", pressure=suction, temperature=inlet)
    ideal = state("CO2", "enthalpy", pressure=discharge, entropy=entropy) - enthalpy
    cooling = enthalpy - state("CO2", "enthalpy", pressure=discharge, temperature=outlet)
    return cooling * (0.75 - 0.0335 * discharge / suction) / ideal


def main() -> None:
    suction, superheat, discharge, outlet = _points()
    inlet = state("CO2", "temperature", pressure=suction, quality=1) + superheat
    peer, table = TespyCycle(), np.column_stack([suction, inlet, discharge, outlet])
    peer.solve(*table[0])
    started = time.process_time()
    theirs = np.array([peer.solve(*row) for row in table[:PEER_POINTS]])
    peer_time = (time.process_time() - started) / PEER_POINTS

    times = []
    for _ in range(2):
        started = time.process_time()
        cycle = solve(Conditions(suction, superheat, discharge, outlet))
        ours = np.column_stack([cycle.cop, COOLING / cycle.cooling, cycle.stages[0].temperature])
        times.append((time.process_time() - started) / POINTS)

    from_peer = np.abs(ours[:PEER_POINTS] / theirs - 1).max()
    from_exact = np.abs(ours[:, 0] / _exact_cop(*table.T) - 1).max()
    ratio = peer_time / times[0]
    share = np.mean(discharge < co2.CRITICAL_PRESSURE)
    print(f"{POINTS:,} points, {share:.0%} of them subcritical; processor time for each:")
    print(f"  TESPy                       {peer_time * 1e6:9,.1f} µs")
    print(f"  ours, building the tables   {times[0] * 1e6:9,.1f} µs")
    print(f"  ours, with the tables built {times[1] * 1e6:9,.1f} µs")
    print(f"Rate: {ratio:,.0f} times TESPy's (at least 100, aim 1,000): {verdict(ratio >= 100)}")
    print(
        f"Worst error: {from_peer:.4%} from TESPy over {PEER_POINTS} points, {from_exact:.4%} from "
        f"CoolProp over all (at most 0.1 %): {verdict(from_peer <= 1e-3 and from_exact <= 1e-3)}"
    )


if __name__ == "__main__":
    main()
