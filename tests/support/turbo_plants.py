"""Variations on examples/turbocharger.toml, and simulated changes of its feed water."""

import re
from dataclasses import dataclass

import numpy as np

from service.plant import parse_plant
from tests.support.planted import EXAMPLES, START, day, hours, watch
from twin.frame import DAY
from twin.kinds.common.simulation import ramp
from twin.kinds.turbocharger.simulator import DESIGN_SALINITY, Scenario, simulate

EXAMPLE = EXAMPLES / "turbocharger.toml"
DRIVEN = ('feed_pump = "fixed_speed"', 'feed_pump = "variable_speed"')
NO_CURVE = (r"(?s)feed_pump_curve = \[.*?\n\]", "")
NO_SPARES = (r"(?s)\[assets.turbo.rotors.high-pressure.*", "")
DEADLINE = 45
"""Days from the start of a change."""
# The range of the change in salinity, and the rotor that it calls for.
CHANGES = {
    "saltier": ((0.06, 0.10), "high-pressure"),
    "fresher": ((-0.14, -0.08), "low-pressure"),
    "storm": ((-0.2, -0.1), None),
    "level": ((0.0, 0.0), None),
}


def plant_text(*edits, vessels=15):
    """The example with each (pattern, replacement) made, and its flows scaled to the vessels."""
    text = EXAMPLE.read_text()
    for pattern, replacement in edits:
        text, made = re.subn(pattern, replacement, text)
        assert made, pattern
    sized = r'(?<=")[\d.]+(?= m3/)|(?:(?<=m3/h", accuracy = )|(?<=kW", accuracy = ))[\d.]+'
    text = re.sub(sized, lambda number: f"{float(number[0]) * vessels / 15:.6g}", text)
    return text.replace("vessels = 15", f"vessels = {vessels}")


def plant(*edits, vessels=15):
    return dict(parse_plant(plant_text(*edits, vessels=vessels)).assets)


def added(line):
    """The edit that adds a line to the turbocharger's table."""
    return "\ninstalled_rotor", f"\n{line}\ninstalled_rotor"


def run(assets, times, scenario, seed=1, events=()):
    return watch(assets, times, simulate(assets["turbo"], times, scenario), seed, events)


def rotor_advice(outcome):
    """All that the turbocharger's model advised, without the remedies of its alarms."""
    return [advice for advice in outcome.advice if "options" in advice.details]


@dataclass(frozen=True)
class Verdict:
    wanted: str | None
    advised: list[str]
    delay: float | None
    """Days from the start of the change to the first advice."""

    @property
    def right(self):
        if self.wanted is None:
            return not self.advised
        return self.advised == [self.wanted] and 0 <= self.delay <= DEADLINE


def trial(change, seed, days=240):
    """A plant of its own size, season, weather, stops and instrument errors, through a change."""
    rng = np.random.default_rng(seed)
    assets = plant(*[NO_CURVE] * int(rng.integers(2)), vessels=int(rng.integers(4, 80)))
    times = hours(days)
    for stop in rng.uniform(0, days, days // 40):
        times = times[(times < day(stop)) | (times > day(stop + rng.uniform(0.2, 1.5)))]
    elapsed, onset = (times - START) / DAY, day(rng.uniform(40, days - DEADLINE - 5))

    def weather():
        knots = np.arange(0, days + 5, 5)
        return np.interp(elapsed, knots, rng.normal(0, 1, len(knots)))

    sizes, wanted = CHANGES[change]
    progress = np.minimum(ramp(times, onset, rng.uniform(1, 30)), 1)
    if change == "storm":
        progress = (times >= onset) & (times < onset + rng.uniform(3, 9) * DAY)
    season = np.sin(2 * np.pi * (elapsed / 365 + rng.uniform()))
    shift = rng.uniform(*sizes) * progress + 0.008 * season + 0.003 * weather()
    scenario = Scenario(
        temperature=298.15 + rng.uniform(1, 5) * season + 0.5 * weather(),
        salinity=DESIGN_SALINITY * (1 + shift),
    )
    swaps = [a for a in run(assets, times, scenario, seed).advice if a.action == "swap_rotor"]
    delay = (swaps[0].issued_at - onset) / DAY if swaps else None
    return Verdict(wanted, [advice.rotor for advice in swaps], delay)
