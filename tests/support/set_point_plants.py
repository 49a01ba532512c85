"""Simulated plants that run at whatever set-points they are given, with a true bill and limits.

Each seed draws its own film, friction law, osmotic pressure, element spread, pump curves, leakage
law and booster. None of them is in the plant file, and no equation of the set-point code is used.
"""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from service.plant.loading import parse_plant
from service.tools.optimise import studies
from tests.support.following import Crew
from twin.frame import DAY, HOUR, iso
from twin.kinds.common.simulation import measure, wave
from twin.physics.ro_train import Channel, Feed, Membranes, Stage

BAR, M3_H, KWH_M3, LMH = 1e5, 1 / 3600, 3.6e6, 1e-3 / 3600
PRICE = 0.10
HEAD = f'format = 1\n[plant]\nname = "Simulated plant"\nelectricity_price = {PRICE}\n'
BRACKISH_ANALYSIS = """analysis = { pH = 7.3, Na = "739 mg/L", Mg = "90 mg/L", Ca = "258 mg/L", \
K = "9 mg/L", Sr = "3 mg/L", Ba = "50 µg/L", Cl = "870 mg/L", SO4 = "1011 mg/L", F = "1 mg/L", \
SiO2 = "25 mg/L", HCO3 = "385 mg/L", conductivity = "5000 uS/cm" }"""
_UNITS = {"flow": "m3/h", "pressure": "bar", "conductivity": "uS/cm", "temperature": "degC"}
_UNITS |= {"speed": "rpm", "power": "kW", "ph": "pH"}
_SIGNALS = {
    "train": "permeate_flow brine_flow feed_pressure brine_pressure permeate_pressure "
    "feed_temperature feed_conductivity permeate_conductivity",
    "exchanger": "hp_inlet_flow hp_outlet_flow lp_inlet_flow hp_inlet_pressure hp_outlet_pressure "
    "lp_inlet_pressure lp_outlet_pressure lp_inlet_conductivity hp_outlet_conductivity",
    "pump": "flow suction_pressure discharge_pressure speed power",
}
_SAME_TAG = {
    "hp_inlet_flow": "brine_flow",
    "hp_inlet_pressure": "brine_pressure",
    "lp_inlet_conductivity": "feed_conductivity",
    "discharge_pressure": "feed_pressure",
    "suction_pressure": "lp_inlet_pressure",
}


@dataclass(frozen=True)
class Train:
    """A seawater train with an exchanger and a pump, or a brackish one of two stages and a pump."""

    name: str = "train"
    seed: int = 0
    water: str = "seawater"
    recovery: float = 0.36
    vessels: int = 33
    supply: float | None = 0.4
    """In kWh/m3. The bill has 0.4 where the plant file has none."""
    fouling: float = 0.0
    keys: str = ""
    pump_keys: str = ""
    more_signals: str = ""

    @property
    def is_seawater(self):
        return self.water == "seawater"

    @property
    def stages(self):
        if self.is_seawater:
            return [(self.vessels, 7)]
        return [(self.vessels, 6), (self.vessels // 2, 6)]

    @property
    def flow(self):
        flux = 13.5 if self.is_seawater else 21.0
        return flux * LMH * 41 * sum(vessels * elements for vessels, elements in self.stages)

    @property
    def rated(self):
        """The pump's flow and rise."""
        if self.is_seawater:
            return 1.02 * self.flow, 54 * BAR
        return self.flow / self.recovery, 11 * BAR

    def toml(self):
        stages = ", ".join(f"{{ vessels = {v}, elements = {e} }}" for v, e in self.stages)
        flow, rise = self.rated
        supply = "" if self.supply is None else f'supply_energy = "{self.supply} kWh/m3"'
        rated = f'flow = "{flow / M3_H:.0f} m3/h", pressure_rise = "{rise / BAR} bar"'
        tables = {
            "train": f'kind = "ro_train"\nwater = "{self.water}"\nelement_area = "41 m2"\n'
            f"stages = [{stages}]\n{supply}\n{self.keys}",
            "exchanger": f'kind = "pressure_exchanger"\ntrain = "{self.name}"',
            "pump": f'kind = "pump"\ntrain = "{self.name}"\n'
            f'rated = {{ {rated}, speed = "2950 rpm" }}\n{self.pump_keys}',
        }
        text = ""
        for part in (part for part in tables if self.is_seawater or part != "exchanger"):
            text += f"[assets.{self.named(part)}]\n{tables[part]}\n"
            text += f"[assets.{self.named(part)}.signals]\n"
            for signal in f"{_SIGNALS[part]} {self.more_signals * (part == 'train')}".split():
                tag, unit = _SAME_TAG.get(signal, signal), _UNITS[signal.rpartition("_")[2]]
                text += f'{signal} = {{ tag = "{self.name}.{tag}", unit = "{unit}" }}\n'
        return text

    def named(self, part):
        return self.name if part == "train" else f"{self.name}_{part}"

    def run(self, asset, times, flow, recovery):
        """Its true signals by asset, with its "power" and the usage of its "limits"."""
        draw = np.random.default_rng([self.seed, 7]).uniform
        usual = asset.parameters.new_membranes()
        water, ones = usual.train.water, np.ones(np.broadcast(times, flow, recovery).shape)
        train = replace(
            usual.train,
            water_constants=(draw(2500, 3200),) * 2,
            channel=Channel(draw(3e-5, 6.5e-5), draw(0.36, 0.75), draw(1.55, 1.85)),
            cells_per_element=2,
            osmotic_factor=1 + water.osmotic_error * draw(-1, 1),
        )
        membranes = Membranes(
            train,
            usual.water_permeability * draw(0.95, 1.15) * (1 - self.fouling),
            usual.salt_permeability * draw(0.8, 1.0),
            usual.pressure_drop_coefficient * draw(0.9, 1.4),
            0.5 * BAR,
        )
        temperature = ones * (297 + 4 * wave(times, 365.25, draw(0, 365)) + 0.4 * wave(times, 9))
        salinity = 0.0365 if self.is_seawater else water.salinity(0.5)
        raw = water.dissolved_solids(salinity * (1 + 0.004 * wave(times, 15))) * ones
        permeate, feed, suction = flow * ones, flow / recovery * ones, draw(2.5, 3.6) * BAR
        brine = feed - permeate
        share = brine / (self.flow / self.recovery - self.flow)
        leak = draw(0.008, 0.022) * brine * share ** -draw(0, 1)
        mixing = draw(0.04, 0.07) * share ** draw(-0.2, 0.2) * self.is_seawater
        through, mixed = (brine - leak) * self.is_seawater, raw
        for _ in range(3):
            fed = Feed(feed, temperature, water.salinity_of_solids(mixed))
            run = membranes.for_permeate(fed, permeate)
            pressurised = raw + mixing * (water.dissolved_solids(run.brine_salinity) - raw)
            mixed = raw + through / feed * (pressurised - raw)
        hp_drop = draw(0.6, 1.0) * BAR * share ** draw(1.8, 2.0)
        boosting = draw(0.68, 0.82) * (1 - 0.9 * (share / draw(0.92, 1.08) - 1) ** 2)
        booster = through * (run.feed_pressure - run.brine_pressure + hp_drop) / boosting

        (rated_flow, rated_rise), shutoff = self.rated, draw(1.15, 1.4)
        pumped, rise = feed - through, run.feed_pressure - suction
        speed = np.sqrt((rise / rated_rise + (shutoff - 1) * (pumped / rated_flow) ** 2) / shutoff)
        off_best = pumped / (speed * rated_flow * draw(0.92, 1.1)) - 1
        pump = pumped * rise / (draw(0.76, 0.84) * (1 - draw(0.7, 1.1) * off_best**2))
        flushing = through * draw(1.0, 1.04)
        supply = (0.4 if self.supply is None else self.supply) * KWH_M3 * (pumped + flushing)

        conductivity = water.conductivity
        signals = {
            "permeate_flow": permeate,
            "brine_flow": brine,
            "feed_pressure": run.feed_pressure,
            "brine_pressure": run.brine_pressure,
            "permeate_pressure": 0.5 * BAR,
            "feed_temperature": temperature,
            "feed_conductivity": conductivity(water.salinity_of_solids(raw)),
            "permeate_conductivity": conductivity(run.permeate_salinity),
            "hp_outlet_flow": through,
            "lp_inlet_flow": flushing,
            "hp_outlet_pressure": run.brine_pressure - hp_drop,
            "lp_inlet_pressure": suction,
            "lp_outlet_pressure": suction - 0.6 * BAR * share**2,
            "hp_outlet_conductivity": conductivity(water.salinity_of_solids(pressurised)),
            "flow": pumped,
            "speed": speed * 2950 / 60,
            "power": pump,
            "feed_ph": 7.3,
        }
        signals = {name: value * ones for name, value in signals.items()}
        signals |= {name: signals[tag] for name, tag in _SAME_TAG.items()}
        own = asset.parameters
        return {self.named(part): signals for part in _SIGNALS} | {
            "power": pump + booster + supply,
            "limits": {
                "pressure": run.feed_pressure / own.pressure_limit,
                "flux": run.lead_flux / own.flux_limit,
                "element_recovery": self._hardest(membranes, fed, run) / own.element_recovery_limit,
                "brine_flow": 3 * M3_H * self.stages[-1][0] / brine,
                "permeate_tds": water.dissolved_solids(run.permeate_salinity) / 0.5,
                "pump_speed": speed / 1.05,
            },
        }

    def _hardest(self, membranes, feed, run):
        """The highest recovery of an element."""
        pressure, found = run.feed_pressure, []
        for vessels, elements in self.stages:
            one = replace(membranes, train=replace(membranes.train, stages=(Stage(vessels, 1),)))
            for _ in range(elements):
                run = one.at_pressure(feed, pressure)
                found.append(run.permeate_flow / feed.flow)
                feed = Feed(run.brine_flow, feed.temperature, run.brine_salinity)
                pressure = run.brine_pressure
        return np.max(found, axis=0)


class SimulatedPlant(Crew):
    """Some trains, and a crew that sets their recoveries and their flows over the design's."""

    def __init__(self, *trains, swing=0.1, every=4, head=HEAD):
        self.trains, self.swing = {train.name: train for train in trains}, swing
        self.text = head + "".join(train.toml() for train in trains)
        self.plant = parse_plant(self.text, Path("plant.toml"), [])
        self.recoveries = {train.name: train.recovery for train in trains}
        self.loads = dict.fromkeys(self.trains, 1.0)
        self.worst = {}
        """The most that each limit has been used since this was last emptied."""
        super().__init__(dict(self.plant.assets), self._truth, trains[0].seed, every=every)

    def demand(self, times):
        """A new one every 61 hours."""
        draws = np.random.default_rng(self.seed).random(4096)
        return 1 - self.swing * draws[times // (61 * HOUR) % 4096]

    def solve(self, name, times, recovery=None, flow=None):
        train = self.trains[name]
        flow = train.flow * self.loads[name] * self.demand(times) if flow is None else flow
        recovery = self.recoveries[name] if recovery is None else recovery
        return train.run(self.assets[name], times, flow, recovery)

    def _truth(self, times):
        truth = {}
        for name in self.trains:
            truth |= self.solve(name, times)
            for limit, usage in truth["limits"].items():
                self.worst[limit] = max(self.worst.get(limit, 0), usage.max())
        return truth

    def saving(self, name, recovery, days=14):
        """What that recovery would truly have saved over the last days, in kWh a day."""
        times = np.arange(self.now - days * DAY, self.now, 6 * HOUR)
        now, then = (self.solve(name, times, each)["power"] for each in (None, recovery))
        return 24 * (now - then).mean() / 1000

    def export(self, folder, times):
        """Write the plant file and its readings at those times. Returns the two paths."""
        truth = self._truth(times)
        read = {name: measure(a, times, truth[name], self.seed) for name, a in self.assets.items()}
        columns = {
            tag: (read[route.asset].columns[route.signal] - route.offset) / route.scale
            for tag, (route, *_) in self.plant.tags.routes.items()
        }
        rows = [("time", *columns), *zip(map(iso, times), *columns.values(), strict=True)]
        plant, data = folder / "plant.toml", folder / "readings.csv"
        plant.write_text(self.text, "utf-8")
        data.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
        return plant, data

    def state(self):
        return studies.PlantState.of(self.plant, dict.fromkeys(self.assets, self.twin))

    def set_points(self):
        trains = studies.trains_of(self.plant)
        return studies.set_points(self.state(), trains, needs_readings=True)


@dataclass
class Step:
    advice: object
    was: float
    promised: float
    true: float
    """Both are in kWh a day."""


def follow(site, days, name="train"):
    """Set each recovery that is advised, within a few days. Returns the steps that were taken."""
    steps = []
    while site.today < days:
        site.run(5)
        for advice in site.active("adjust"):
            if advice.asset == name and not any(step.advice is advice for step in steps):
                to, promised = (
                    advice.details[k] for k in ("recovery_percent", "saving_kwh_per_day")
                )
                steps.append(
                    Step(advice, site.recoveries[name], promised, site.saving(name, to / 100))
                )
                site.recoveries[name] = to / 100
    return steps
