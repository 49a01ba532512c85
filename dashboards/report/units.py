"""An asset's status in the units that its plant reads."""

from dataclasses import replace

from twin.spec.display import Display
from twin.verdicts import IndicatorStatus, Status


def as_read(status: Status, display: Display) -> Status:
    """With its indicators and its cleanings converted."""

    def changes(stored: dict[str, float]) -> dict[str, float]:
        units = {name: now.change_unit for name, now in status.indicators.items()}
        return {n: x * display.conversion(units.get(n, "")).factor for n, x in stored.items()}

    return replace(
        status,
        indicators={name: _indicator(now, display) for name, now in status.indicators.items()},
        cleanings=[
            replace(done, before=changes(done.before), after=changes(done.after))
            for done in status.cleanings
        ],
    )


def _indicator(now: IndicatorStatus, display: Display) -> IndicatorStatus:
    level, difference = display.conversion(now.unit), display.conversion(now.change_unit)
    factor, ageing = difference.factor, now.ageing
    if ageing:
        per_year = ageing.per_year and ageing.per_year * factor
        ageing = replace(ageing, change=ageing.change * factor, per_year=per_year)
    return replace(
        now,
        unit=level.unit,
        change_unit=difference.unit,
        limit=now.limit if factor == 1 else float(f"{now.limit * factor:.3g}"),
        baseline=None if now.baseline is None else level(now.baseline),
        value=None if now.value is None else level(now.value),
        change=now.change and now.change * factor,
        band=now.band and now.band * factor,
        ageing=ageing,
    )
