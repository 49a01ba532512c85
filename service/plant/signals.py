"""An asset's ``signals`` table: its sensors, and the route from each tag to a signal."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ingest import units
from ingest.scaling import Raw, RunState, Scaling, Totaliser
from ingest.spelling import nearest, quoted
from ingest.tags import Route
from service.plant.problems import Problems
from service.plant.schema import SignalTable
from service.plant.source import Key
from twin.asset import Sensor
from twin.spec.kind import RUNNING, Kind, Signal
from twin.spec.quantities import ABSOLUTE_PRESSURE, Quantity

_SIGNAL_FOR = {"recovery": "reported_recovery", "pressure_drop": "differential_pressure"}


@dataclass
class SignalReader:
    """Reads each asset's signals in turn, and keeps what they have in common."""

    problems: Problems
    routes: dict[str, list[Route]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    tag_units: dict[str, str] = field(default_factory=dict)
    quantities: dict[str, Quantity] = field(default_factory=dict)
    scalings: dict[str, Scaling] = field(default_factory=dict)

    def sensors(self, asset: str, kind: Kind, tables: Mapping[str, Any]) -> dict[str, Sensor]:
        at: Key = ("assets", asset, "signals")
        sensors, named = {}, set(tables)
        for name, written in tables.items():
            if name not in kind.signal:
                self._unknown((*at, name), name, kind)
                named.add(nearest(name, kind.signal) or name)
            elif not isinstance(written, dict):
                self.problems.add((*at, name), f"write it as {_example(kind.signal[name])}")
            elif table := self.problems.validate(SignalTable, written, (*at, name)):
                try:
                    sensors[name] = self._sensor(asset, kind.signal[name], table)
                except ValueError as error:
                    self.problems.add((*at, name), error)
        for signal in kind.signals:
            if signal.required and signal.name not in named:
                self.problems.add(at, f"{signal.name} is missing; add {_example(signal)}")
        return sensors

    def _unknown(self, at: Key, name: str, kind: Kind) -> None:
        if (meant := _SIGNAL_FOR.get(name)) in kind.signal:
            self.problems.add(at, f'is what the twin computes; write a tag for it as "{meant}"')
        else:
            self.problems.unknown(at, f"a signal of {kind.name}", name, kind.signal)

    def _sensor(self, asset: str, signal: Signal, table: SignalTable) -> Sensor:
        quantity, unit = signal.quantity, table.unit or ""
        if not unit and quantity.unit:
            raise ValueError(f'has no unit; add one, such as unit = "{quantity.unit}"')
        change = units.conversion(unit, quantity)

        def level(written: float) -> float:
            return quantity.to_si(written * change.scale + change.offset)

        def size(written: float | None) -> float | None:
            return None if written is None else written * change.scale * quantity.scale

        value, low, high = (
            None if written is None else level(written)
            for written in (table.value, table.low, table.high)
        )
        least, most = signal.plausible
        if value is not None and not least <= value <= most:
            raise ValueError(
                f"{quantity.show(value)} is not a possible {signal.label}, which lies between "
                f"{quantity.show(least)} and {quantity.show(most)}; check the value and its unit"
            )
        if quantity.name == ABSOLUTE_PRESSURE.name and not units.datum(unit):
            self.warnings.append(
                f"{signal.name} of {quoted(asset)} is in {quoted(unit)}, which is read as gauge; "
                f"if the instrument reads absolute pressure, write {quoted(unit + 'a')}"
            )
        if table.tag is not None:
            scaling, scale, offset = _scaling(signal, table, change)
            self._route(table.tag, unit, signal, Route(asset, signal.name, scale, offset), scaling)
        return Sensor(
            tag=table.tag,
            value=value,
            accuracy=size(table.accuracy),
            range=table.range and (level(table.range[0]), level(table.range[1])),
            on_change=table.on_change or signal is RUNNING,
            low=low,
            high=high,
            deadband=size(table.deadband),
            delay=table.delay,
        )

    def _route(
        self, tag: str, unit: str, signal: Signal, route: Route, scaling: Scaling | None
    ) -> None:
        routes = self.routes.setdefault(tag, [])
        if routes and (
            self.scalings.get(tag) != scaling or (scaling and routes[0][2:] != route[2:])
        ):
            raise ValueError(
                f"tag {quoted(tag)} is scaled in another way as {routes[0].signal} of "
                f"{quoted(routes[0].asset)}; a tag has one scaling"
            )
        if scaling:
            self.scalings[tag] = scaling
        self.quantities.setdefault(tag, signal.quantity)
        first = self.tag_units.setdefault(tag, unit)
        if first != unit and not (
            units.fits(first, signal.quantity)
            and units.conversion(first, signal.quantity) == units.conversion(unit, signal.quantity)
        ):
            raise ValueError(
                f"tag {quoted(tag)} is in {quoted(unit)} here, but in {quoted(first)} as "
                f"{routes[0].signal} of {quoted(routes[0].asset)}; a tag has one unit"
            )
        for other in routes:
            if other.asset == route.asset:
                self.warnings.append(
                    f"tag {quoted(tag)} is both {other.signal} and {route.signal} of "
                    f"{quoted(route.asset)}"
                )
        routes.append(route)


def _scaling(
    signal: Signal, table: SignalTable, change: units.Conversion
) -> tuple[Scaling | None, float, float]:
    """What is done to a tag's values first, and then their scale and offset to the stored unit."""
    if signal is RUNNING:
        if table.model_fields_set - {"tag", "on_change"}:
            raise ValueError(
                'takes only a tag, which is 0, false or "off" while the asset is stopped'
            )
        return RunState(), 1.0, 0.0
    if table.raw and (ends := table.scaled or table.range):
        slope = (ends[1] - ends[0]) / (table.raw[1] - table.raw[0])
        at_zero = ends[0] - slope * table.raw[0]
        return Raw(*table.raw), slope * change.scale, at_zero * change.scale + change.offset
    if table.total:
        each = table.total if table.total[0].isdigit() else f"1 {table.total}"
        try:
            scale = signal.quantity.from_si(units.parse(f"{each}/h", signal.quantity))
        except ValueError:
            scale = 0.0
        if scale <= 0:
            raise ValueError(
                f"a total in {quoted(table.total)} gives no {signal.quantity.name}; write what the "
                'meter counts, such as "m3" for a flow or "kWh" for a power'
            )
        return Totaliser(table.rollover, table.over, table.total), scale, 0.0
    return None, change.scale, change.offset


def _example(signal: Signal) -> str:
    return f'{signal.name} = {{ tag = "...", unit = "{signal.quantity.unit}" }}'
