"""Which figures lead a page. The service stores their present values, and the pages show them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from twin.asset import Asset
from twin.kinds import module_of
from twin.spec.kind import Indicator, Output, Role
from twin.spec.model import model_of
from twin.spec.totals import Totals

SALT_UNITS = {"conductivity": "µS/cm", "tds": "mg/L"}
"""The measures of a product's quality, the more usual first."""


@dataclass(frozen=True)
class Producer:
    """An asset that makes fresh water: one whose kind declares a total of production."""

    asset: Asset
    totals: Totals
    energy_from: str | None
    """The asset whose twin gives its ``specific_energy``: itself, or one that links to it."""

    @property
    def product(self) -> str:
        """The word that begins the names of its product's signals, such as ``permeate``."""
        return self.totals.meters["production"].signal.removesuffix("_flow")

    @property
    def flow(self) -> str | None:
        """The signal, if it is measured. Otherwise it is ``inflow`` times ``recovery``."""
        signal = self.totals.meters["production"].signal
        return signal if self.asset.measures(signal) else None

    @property
    def salts(self) -> dict[str, str]:
        """The signal for each measure of quality that it has."""
        signals = {salt: f"{self.product}_{salt}" for salt in SALT_UNITS}
        return {salt: signal for salt, signal in signals.items() if self.asset.measures(signal)}

    @property
    def target(self) -> tuple[float, float] | None:
        """What it should make, in m3/h, and by what share it may fall short."""
        target = getattr(self.asset.parameters, "target", None)
        return (target.permeate_flow * 3600, target.tolerance) if target else None

    @property
    def takes_brine(self) -> bool:
        """Whether it is a later stage of another train, and so draws no feed of its own."""
        return self.totals.in_series in self.asset.links


def producers(assets: Mapping[str, Asset]) -> list[Producer]:
    metered = [a for a in assets.values() if any(o.name == "specific_energy" for o in outputs([a]))]
    energy_from = {other.name: asset.name for asset in metered for other in asset.links.values()}
    energy_from |= {asset.name: asset.name for asset in metered}
    return [
        Producer(asset, module.TOTALS, energy_from.get(asset.name))
        for asset in assets.values()
        if (module := module_of(asset.kind.name, "totals")) and "production" in module.TOTALS.meters
    ]


def outputs(alike: Iterable[Asset]) -> list[Output]:
    """What the twin computes for any of these assets of one kind, the most telling first."""
    assets = list(alike)
    given = {output.name for asset in assets for output in model_of(asset).outputs()}
    return [output for output in assets[0].kind.outputs if output.name in given]


def headline(alike: Iterable[Asset]) -> list[Output]:
    return [output for output in outputs(alike) if not output.name.startswith("expected_")][:3]


def judged(alike: Iterable[Asset], *roles: Role) -> list[Indicator]:
    """The indicators that any of these assets of one kind is judged on; with no role, all."""
    models = [model_of(asset) for asset in alike]
    return [
        indicator
        for indicator in models[0].asset.kind.indicators
        if indicator.role in (roles or Role) and not all(m.missing(indicator) for m in models)
    ]
