"""An asset kind's declaration as a page needs it, in the shown units."""

from typing import Literal

from service.api.shapes import Answer
from twin.asset import Asset
from twin.spec.kind import Action, Direction, Role


class SeriesInfo(Answer):
    label: str
    description: str
    unit: str
    decimals: int


class SensorInfo(Answer):
    tag: str | None
    assumed: float | None
    """The constant that stands in for a sensor."""
    low: float | None
    high: float | None
    expected: bool
    """Whether there is a series `expected_NAME`."""


class IndicatorInfo(Answer):
    """Each has the series `NAME`, `NAME_change` and `NAME_band`.

    One that ages or is cleaned also has `NAME_clean`.
    """

    role: Role
    worse: Literal[-1, 0, 1]
    """The direction in which it gets worse; 0 is either."""
    relative: bool
    """Whether its change is in percent of the baseline, and not a difference."""
    ages: bool
    """Whether it is expected to get worse with the years, in a way that no cleaning undoes."""


class CauseInfo(Answer):
    description: str
    moves: dict[str, Direction]
    action: Action | None
    remedy: str


class Declaration(Answer):
    series: dict[str, SeriesInfo]
    """Every series that the kind may have. The asset has those that its sensors allow."""
    signals: dict[str, SensorInfo]
    """Those that this asset has."""
    indicators: dict[str, IndicatorInfo]
    outputs: list[str]
    """What else the model computes, the most telling first."""
    causes: dict[str, CauseInfo]
    rotors: list[str]
    """Those that a `rotor_swap` may name."""


def _sensor(asset: Asset, name: str) -> SensorInfo:
    sensor, signal = asset.sensors[name], asset.kind.signal[name]
    assumed, low, high = (
        None if si is None else signal.quantity.from_si(si)
        for si in (sensor.value, sensor.low, sensor.high)
    )
    return SensorInfo(tag=sensor.tag, assumed=assumed, low=low, high=high, expected=signal.expected)


def declare(asset: Asset) -> Declaration:
    kind = asset.kind
    return Declaration(
        series={
            name: SeriesInfo(
                label=series.label,
                description=series.description,
                unit=series.quantity.unit,
                decimals=series.quantity.decimals,
            )
            for name, series in kind.series.items()
        },
        signals={name: _sensor(asset, name) for name in asset.sensors},
        indicators={each.name: IndicatorInfo.model_validate(each) for each in kind.indicators},
        outputs=[output.name for output in kind.outputs],
        causes={cause.name: CauseInfo.model_validate(cause) for cause in kind.causes},
        rotors=list(kind.spares(asset.parameters)) if kind.spares else [],
    )
