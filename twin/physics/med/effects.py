"""Mass, salt and energy, effect by effect (Farsi, Ameri and Mohammadi 2016, eqs. 8 to 24).

Brine temperatures fall evenly from the first effect to the last. Each effect's vapour, colder
than its brine by the boiling point rise, condenses in the next effect and leaves as distillate.
Its brine flashes into the next effect. No heat is lost.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from twin.frame import Floats
from twin.physics.med.heating import Source
from twin.properties.water import seawater
from twin.properties.water.correlation import Values

Arrangement = Literal["plain", "boosted", "preheated", "forward"]


@dataclass(frozen=True)
class Design:
    """A distiller's layout. Effects are counted from 1, the hottest, and ``pinch`` is in K."""

    effects: int
    arrangement: Arrangement = "plain"
    """All but ``forward`` share the feed equally among the effects.

    ``boosted`` passes the source on to one more evaporator, and ``preheated`` to a heater on the
    feed of each later effect. ``forward`` sends all the feed to the first effect, through heaters
    that take vapour from the others.
    """
    booster_effect: int = 4
    """The booster boils at this effect's temperature, and its vapour joins this effect's."""
    pinch: float = 3.0
    """How near the source comes to the water that it heats."""

    @property
    def sprays(self) -> int:
        """How many evaporators share the feed."""
        return {"forward": 1, "boosted": self.effects + 1}.get(self.arrangement, self.effects)


@dataclass(frozen=True)
class Feed:
    """The seawater that is sprayed: salinity in kg/kg and temperatures in K."""

    flow: Values
    """In kg/s."""
    salinity: Values
    temperature: Values
    """As it leaves the condenser."""
    sprayed_temperature: Values
    """As it enters the first effect: warmer only in the ``forward`` arrangement."""

    def enthalpy(self, temperature: Values) -> Floats:
        """In J/kg, at its own salinity and that ``temperature`` in K."""
        return seawater.enthalpy(self.salinity, temperature)


class Effect(NamedTuple):
    """One effect: temperatures in K, heat in W, vapour in kg/s and brine salinity in kg/kg."""

    temperature: Values
    vapour_temperature: Floats
    heat: Floats
    """Through its tubes."""
    vapour: Floats
    salinity: Floats


@dataclass(frozen=True)
class Distillation:
    """A solved distiller. Flows are in kg/s, heats in W and temperature differences in K."""

    effects: list[Effect]
    brine: Floats
    heat: Floats
    """All that the sources gave."""
    condenser_heat: Floats

    @property
    def distillate(self) -> Floats:
        """The vapour of all the effects, in kg/s."""
        return np.asarray(sum(effect.vapour for effect in self.effects))

    @property
    def passed(self) -> Floats:
        """The heat through all the effects that are heated by vapour."""
        return np.asarray(sum(effect.heat for effect in self.effects[1:]))

    @property
    def conductance(self) -> Floats:
        """Their mean UA, in W/K."""
        return self.passed / self.driving_difference

    @property
    def driving_difference(self) -> Floats:
        """Summed over those effects: the whole fall in temperature less the boiling point rises."""
        condensing = sum(effect.vapour_temperature for effect in self.effects[:-1])
        return np.asarray(condensing - sum(effect.temperature for effect in self.effects[1:]))


def gain_ratio(distillate: Values, heat: Values) -> Floats:
    """Kilograms of distillate for 2,326 kJ of heat, the trade's 1,000 Btu for a pound.

    ``2326e3 distillate / heat``, with ``distillate`` in kg/s and ``heat`` in W.
    """
    return np.asarray(2326e3 * distillate / heat)


def warming(design: Design, feed: Feed, top: Values) -> Floats:
    """The heat in W that brings one evaporator's share of the feed to ``top``, in K.

    ``flow / sprays × (h(top) - h(sprayed_temperature))``
    """
    rise = feed.enthalpy(top) - feed.enthalpy(feed.sprayed_temperature)
    return feed.flow / design.sprays * rise


def distil(
    design: Design, sources: list[Source], feed: Feed, top: Values, last: Values, heat: Values
) -> Distillation:
    """The plant whose first effect takes ``heat`` from the first source.

    A booster or preheaters take what that source has left, or a second source if there is one.

    ``heat`` is in W. ``top`` and ``last`` are the first and last brine temperatures, in K. In each
    effect, ``enthalpy in + heat = vapour × h_steam + brine × h_brine``, and the brine keeps all the
    salt (eqs. 8 to 24, with Sharqawy's properties).
    """
    count = design.effects
    temperatures = [top + (last - top) * number / (count - 1) for number in range(count)]
    share = feed.flow / design.sprays
    spent = heat if len(sources) == 1 else 0.0
    extra = _further_heat(design, sources[-1], spent, feed, temperatures)
    sprayed = feed.enthalpy(feed.sprayed_temperature)
    # Heaters on forward feed take their heat from the vapour of every effect but the last.
    bled = feed.flow * (sprayed - feed.enthalpy(feed.temperature)) / (count - 1)

    effects = []
    passed = np.asarray(heat)
    brine = salt = carried = np.zeros(())
    for number, temperature in enumerate(temperatures):
        fed = share * _sprays(design, number)
        brine, salt = brine + fed, salt + fed * feed.salinity
        carried = carried + fed * sprayed + passed + extra[number]
        latent = seawater.latent_heat(temperature)
        steam = seawater.enthalpy(0.0, temperature) + latent
        vapour = _boiled(brine, salt, carried, temperature, steam, latent)
        brine, carried = brine - vapour, carried - vapour * steam
        dew = temperature - seawater.boiling_point_rise(salt / brine, temperature)
        effects.append(Effect(temperature, dew, passed, vapour, salt / brine))
        passed = vapour * (steam - seawater.enthalpy(0.0, dew)) - bled * (number < count - 1)
    return Distillation(effects, brine, np.asarray(heat + sum(extra)), passed)


def _sprays(design: Design, number: int) -> int:
    if design.arrangement == "forward":
        return int(number == 0)
    return 1 + (design.arrangement == "boosted" and number == design.booster_effect - 1)


def _boiled(
    brine: Floats,
    salt: Floats,
    enthalpy: Floats,
    temperature: Values,
    steam: Floats,
    latent: Floats,
) -> Floats:
    """The vapour that leaves the rest at that temperature; none if it is not hot enough."""
    vapour = np.zeros(())
    for _ in range(3):  # each pass gains three digits, as brine's enthalpy is near linear in salt
        rest = (brine - vapour) * seawater.enthalpy(salt / (brine - vapour), temperature)
        vapour = np.maximum(vapour + (enthalpy - rest - vapour * steam) / latent, 0)
    return vapour


def _further_heat(
    design: Design, source: Source, spent: Values, feed: Feed, temperatures: list[Values]
) -> list[Values]:
    """What the source adds to each effect through a booster or a preheater."""
    extra: list[Values] = [0.0] * design.effects
    if design.arrangement not in ("boosted", "preheated"):
        return extra
    left = np.maximum(source.heat_above(feed.temperature + design.pinch) - spent, 0)
    if design.arrangement == "boosted":
        number = design.booster_effect - 1
        boiling = source.heat_above(temperatures[number] + design.pinch) - spent
        wanted = np.maximum(boiling, 0) + warming(design, feed, temperatures[number])
        extra[number] = np.minimum(wanted, left)
        return extra
    for number in range(1, design.effects):
        reached = np.minimum(temperatures[number], source.temperature_after(spent) - design.pinch)
        extra[number] = np.clip(warming(design, feed, reached), 0, left)
        spent, left = spent + extra[number], left - extra[number]
    return extra
