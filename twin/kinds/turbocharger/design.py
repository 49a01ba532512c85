"""A new rotor for the same casing, scaled from one whose wheels are known."""

from dataclasses import dataclass, replace
from typing import Any

from twin.errors import InputError
from twin.kinds.turbocharger.parameters import RatedPoint, Rotor, Turbocharger, Wheel
from twin.physics.turbocharger import friction, matching
from twin.physics.turbocharger.similarity import CASING_LIMIT, resize_wheel
from twin.spec import quantities as q
from twin.spec.display import Display

PROVEN_GAIN = 0.07
"""The most efficiency, as a share, that a scaled rotor has been shown to gain (60.5 to 64.6 %)."""
BEST_WHEEL = 0.92
"""The hydraulic efficiency that the best pump and turbine wheels of this size reach."""
RATING_ERROR = 0.03
"""Of a spare's boost. The paper's similarity laws and its CFD differ by up to this."""


@dataclass(frozen=True)
class Design:
    """The wheels for a new duty, and what that duty asks of them."""

    base: RatedPoint
    base_wheels: tuple[Wheel, Wheel]
    duty: RatedPoint

    @property
    def wheels(self) -> tuple[Wheel, Wheel]:
        """The pump's and the turbine's."""
        old, new = self.base, self.duty
        ratios = (
            (new.boost / old.boost, new.feed_flow / old.feed_flow),
            (new.turbine_drop / old.turbine_drop, new.brine_flow / old.brine_flow),
        )
        pump, turbine = (
            resize_wheel(wheel.diameter, wheel.width, *ratio)
            for wheel, ratio in zip(self.base_wheels, ratios, strict=True)
        )
        return Wheel(diameter=pump[0], width=pump[1]), Wheel(diameter=turbine[0], width=turbine[1])

    @property
    def diameter_changes(self) -> list[float]:
        pairs = zip(self.wheels, self.base_wheels, strict=True)
        return [new.diameter / old.diameter - 1 for new, old in pairs]

    @property
    def fits_casing(self) -> bool:
        return all(abs(change) < CASING_LIMIT for change in self.diameter_changes)

    @property
    def is_proven(self) -> bool:
        """Whether the efficiency that the duty asks is within what has been built and tested."""
        return self.duty.efficiency <= self.base.efficiency * (1 + PROVEN_GAIN)

    def sizes(self, display: Display) -> str:
        length = display.of(replace(q.LENGTH, decimals=1))
        pump, turbine = (
            f"{length.from_si(wheel.diameter):.{length.decimals}f} x {length.show(wheel.width)}"
            for wheel in self.wheels
        )
        return f"pump wheel {pump}, turbine wheel {turbine}"

    def power_balance(self) -> dict[str, float]:
        """Where the brine's power goes, at the base rotor's speed; empty if that is not known.

        The similarity laws give sizes and promise no efficiency, so the balance also shows what
        wheels no better than the base rotor's would deliver.
        """
        if self.base.speed is None:
            return {}
        old_loss, loss = (
            friction.Friction.of([wheel.diameter for wheel in wheels], self.base.speed)
            for wheels in (self.base_wheels, self.wheels)
        )
        brine, feed = _powers(self.duty)
        needed = friction.wheel_efficiency(brine, feed, loss.total)
        proven = friction.wheel_efficiency(*_powers(self.base), old_loss.total)
        return {
            "brine_power": brine,
            "disc_friction": loss.discs,
            "bearing_friction": loss.bearing,
            "shaft_power": feed / needed,
            "recovered_power": feed,
            "wheel_efficiency": needed,
            "base_wheel_efficiency": proven,
            "assured_boost": friction.delivered_power(brine, proven, loss.total)
            / self.duty.feed_flow,
        }

    def matched_speed(self) -> float | None:
        """In rev/s, where the new wheels' powers match; ``None`` if the base speed is not known."""
        if self.base.speed is None:
            return None
        old, new = (
            matching.Wheels(pump.diameter, pump.width, turbine.diameter)
            for pump, turbine in (self.base_wheels, self.wheels)
        )
        base, duty = self.base, self.duty
        known = matching.KnownRotor(old, self.base.speed, base.feed_flow, *_powers(base))
        feed, brine = duty.feed_flow / base.feed_flow, duty.brine_flow / base.brine_flow
        return known.matched_speed(new, feed, brine, duty.turbine_drop / base.turbine_drop)

    def describe(self) -> dict[str, Any]:
        """As JSON values in shown units."""
        described: dict[str, Any] = {
            name: {
                "diameter_mm": round(q.LENGTH.from_si(wheel.diameter), 2),
                "width_mm": round(q.LENGTH.from_si(wheel.width), 2),
                "diameter_change_percent": round(100 * change, 1),
            }
            for name, wheel, change in zip(
                ("pump", "turbine"), self.wheels, self.diameter_changes, strict=True
            )
        }
        speed = self.matched_speed()
        return described | {
            "efficiency_is_proven": self.is_proven,
            "speed_rpm": speed and round(q.SPEED.from_si(speed), -1),
            "feed_flow_m3_h": round(q.FLOW.from_si(self.duty.feed_flow), 2),
            "brine_flow_m3_h": round(q.FLOW.from_si(self.duty.brine_flow), 2),
            "boost_bar": round(q.PRESSURE.from_si(self.duty.boost), 2),
            "turbine_drop_bar": round(q.PRESSURE.from_si(self.duty.turbine_drop), 2),
            "efficiency_percent": round(100 * self.duty.efficiency, 2),
        }


def _powers(point: RatedPoint) -> tuple[float, float]:
    return point.turbine_drop * point.brine_flow, point.boost * point.feed_flow


def drawn_rotor(parameters: Turbocharger) -> str | None:
    """The first listed rotor with the sizes of both wheels, which stands for the casing."""
    return next((name for name, r in parameters.rotors.items() if r.pump and r.turbine), None)


def assured_share(parameters: Turbocharger, spare: str, installed: str) -> float:
    """The share of its rated boost that a spare gives with wheels no better than the proven ones.

    It is never more than a rating's own error allows.
    """
    rated, proven = parameters.rotors[spare].rated, parameters.rotors[installed]
    share = proven.rated.efficiency / rated.efficiency
    if proven.pump and proven.turbine and proven.rated.speed:
        balance = Design(proven.rated, (proven.pump, proven.turbine), rated).power_balance()
        share = balance["assured_boost"] / rated.boost
    return min(share, 1 - RATING_ERROR)


def design_rotor(
    base: Rotor, boost: float, drop: float, flows: tuple[float, float] | None = None
) -> Design:
    """Scale a rotor to a boost and a turbine drop, at its own flows or at ``(feed, brine)``."""
    if not (base.pump and base.turbine):
        raise InputError("a rotor can only be scaled from one with `pump` and `turbine` sizes")
    if min(boost, drop) <= 0:
        raise InputError("the feed pump alone gives that pressure, so no boost is left to design")
    feed, brine = flows or (base.rated.feed_flow, base.rated.brine_flow)
    if boost * feed >= drop * brine:
        raise InputError(
            f"a boost of {q.PRESSURE.show(boost)} needs more power than the brine holds; "
            "raise the feed pump's pressure instead"
        )
    duty = RatedPoint(
        feed_flow=feed, brine_flow=brine, boost=boost, turbine_drop=drop, speed=base.rated.speed
    )
    return Design(base.rated, (base.pump, base.turbine), duty)


def design_for_pressure(base: Rotor, membrane_pressure: float) -> Design:
    """The rotor that gives another membrane pressure with the same flows and the same feed pump.

    Raises ``InputError``, with the range that would do, if the casing cannot take it.
    """
    rated = base.rated
    change = membrane_pressure - rated.pump_outlet_pressure
    # The boost is the smaller difference, so its wheel reaches the limit first.
    lowest, highest = (rated.boost * ((1 + side * CASING_LIMIT) ** 2 - 1) for side in (-1, 1))
    if not lowest < change < highest:
        low, high = (q.PRESSURE.show(rated.pump_outlet_pressure + c) for c in (lowest, highest))
        raise InputError(
            f"that membrane pressure changes the pump wheel's diameter by "
            f"{q.percent(CASING_LIMIT)} or more, which the casing cannot take. It takes rotors for "
            f"{low} to {high}; beyond that, change the feed pump's pressure."
        )
    return design_rotor(base, rated.boost + change, rated.turbine_drop + change)
