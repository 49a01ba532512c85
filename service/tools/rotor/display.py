"""The studies as text for a person."""

import json
import sys
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import Any

from alarms.records import one_line

Result = dict[str, Any]


def show(result: Result, lines: Callable[[Result], Iterator[str]], as_json: bool) -> None:
    for warning in result.get("warnings", ()):
        print(f"warning: {one_line(warning)}", file=sys.stderr)
    if as_json:
        print(json.dumps(result, indent=2))
        return
    for line in lines(result):
        print(one_line(line).rstrip())


def _number(value: float | None, decimals: int = 1, sign: str = "") -> str:
    return "-" if value is None else f"{value:{sign},.{decimals}f}"


def _table(rows: Sequence[Sequence[str]], left: int = 1) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, widths, strict=True)
        yield "  ".join(c.ljust(w) if i < left else c.rjust(w) for i, (c, w) in enumerate(cells))


def _wheels(design: Result) -> Iterator[str]:
    rows = [("Wheel", "Diameter mm", "Width mm", "Change %")]
    for name in ("pump", "turbine"):
        wheel = design[name]
        sizes = _number(wheel["diameter_mm"], 2), _number(wheel["width_mm"], 2)
        rows.append((name, *sizes, _number(wheel["diameter_change_percent"], sign="+")))
    yield from _table(rows)
    yield (
        f"Boost {design['boost_bar']:.1f} bar at {design['feed_flow_m3_h']:,.1f} m3/h, turbine "
        f"drop {design['turbine_drop_bar']:.1f} bar at {design['brine_flow_m3_h']:,.1f} m3/h: "
        f"{design['efficiency_percent']:.1f} % efficiency."
    )
    if design["speed_rpm"]:
        yield f"The powers of its pump and turbine match at about {design['speed_rpm']:,.0f} rpm."
    if not design["efficiency_is_proven"]:
        yield "That is more efficiency than scaling a rotor has been shown to gain: ask the maker."


def _notes(result: Result) -> Iterator[str]:
    if result["assumptions"]:
        yield ""
    yield from (f"Note: {assumption}" for assumption in result["assumptions"])


def design(result: Result) -> Iterator[str]:
    base, balance = result["scaled_from"], result["power_balance"]
    yield (
        f"A rotor for {result['membrane_pressure_bar']:.1f} bar, scaled from {base['rotor']} "
        f"({base['membrane_pressure_bar']:.1f} bar, {base['efficiency_percent']:.1f} % efficiency)."
    )
    yield ""
    yield from _wheels(result)
    if balance:
        yield ""
        powers = [(key, value) for key, value in balance.items() if key.endswith("_kw")]
        rows = [(key.removesuffix("_kw").replace("_", " "), _number(kw)) for key, kw in powers]
        yield from _table([("Power balance", "kW"), *rows])
        yield (
            f"Each wheel must be {balance['wheel_efficiency_percent']:.1f} % efficient. At the old "
            f"rotor's {balance['base_wheel_efficiency_percent']:.1f} %, the boost would be "
            f"{balance['assured_boost_bar']:.1f} bar."
        )
    if base["membrane_pressure_is_assumed"]:
        yield ""
        yield "Note: the old rotor's membrane pressure is taken as its turbine drop plus 3 bar;"
        yield "`rated.membrane_pressure` gives yours."


def _saving(option: Result) -> str:
    ends = option["saving_range_per_day"] or [option["saving_per_day"] or None]
    return " to ".join(dict.fromkeys(_number(end, 0, "z") for end in ends))


def comparison(result: Result) -> Iterator[str]:
    today, later, money = result["forecast"][0], result["forecast"][-1], result["currency"]
    yield (
        f"Feed at {today['feed_temperature_c']:.1f} °C and {today['feed_salinity_g_kg']:.2f} g/kg. "
        f"The target, {result['target_m3_h']:,.1f} m3/h ± {result['tolerance_percent']:g} %, needs "
        f"{_number(today['required_pressure_bar'])} bar."
    )
    pressure = _number(later["required_pressure_bar"])
    if pressure != _number(today["required_pressure_bar"]):
        yield f"In {later['days_ahead']} days it will need {pressure} bar."
    yield ""
    rows = [
        (
            "",
            "Production",
            "Off target",
            "Recovery",
            "Pressure",
            "Energy",
            "Cost",
            "Saving",
            "Payback",
        ),
        ("", "m3/h", "%", "%", "bar", "kWh/m3", f"{money}/day", f"{money}/day", "days"),
    ]
    rows += [
        (
            f"{'*' if option['best'] else ' '} {option['option']}",
            _number(option["production_m3_h"]),
            _number(option["off_target_percent"], sign="+"),
            _number(option["recovery_percent"]),
            _number(option["membrane_pressure_bar"]),
            _number(option["specific_energy_kwh_m3"], 2),
            _number(option["cost_per_day"], 0),
            _saving(option),
            _number(option["payback_days"], 0),
        )
        for option in result["options"]
    ]
    yield from _table(rows)
    yield ""
    for option in result["options"]:
        if option["setting"]:
            yield f"{option['option']}: {option['setting']}."
        if option["production_m3_h"] is not None and not option["within_limits"]:
            yield (
                f"{option['option']}: would pass {result['max_pressure_bar']:g} bar or a lead "
                f"flux of {result['max_flux_l_m2_h']:g} L/(m2 h)."
            )
    yield result["verdict"]
    if result["design"]:
        yield ""
        yield from _wheels(result["design"])
    yield from _notes(result)


def plan(result: Result) -> Iterator[str]:
    money, never = result["currency"], result["never_swapping"]
    rows = [("From", "Rotor", "Days", "Needs bar", "Makes m3/h", "kWh/m3")]
    rows += [
        (
            f"{date.fromisoformat('2001-' + stay['from']):%d %b}",
            stay["rotor"] + ("" if stay["within_limits"] else " (past a limit)"),
            str(stay["days"]),
            " to ".join(map(_number, stay["required_pressure_bar"])),
            " to ".join(map(_number, stay["production_m3_h"])),
            _number(stay["specific_energy_kwh_m3"], 2),
        )
        for stay in result["calendar"]
    ]
    yield from _table(rows, left=2)
    yield ""
    years = {f"With {never['rotor']} all year": never}
    if swaps := result["swaps_per_year"]:
        years = {f"With {swaps} swaps": result} | years
    elif (only := result["calendar"][0]["rotor"]) != never["rotor"]:
        years = {f"After one swap, to {only}": result} | years
    for label, year in years.items():
        cost = _number(year["cost_per_year"], 0)
        yield f"{label}: {cost} {money} a year, and {year['days_off_target']} days off target."
    for spare in result["shelf"]:
        use = f"in for {spare['days_in_use']} days; {_gain(spare, money)}"
        yield f"The {spare['rotor']} rotor is {use if spare['days_in_use'] else 'not needed'}."
    yield ""
    if new := result["new_rotor"]:
        years = new["payback_years"]
        doubt = (
            "needs `rotor_price` to be judged" if new["price"] is None else "is not worth its price"
        )
        verdict = "is worth buying" if new["worth_buying"] else doubt
        payback = "" if years is None else f" It pays back in {years:.1f} years."
        yield f"The best new rotor {verdict}: {_gain(new, money)}.{payback}"
        yield from _wheels(new["design"])
    else:
        yield "No new rotor would improve on that."
    yield from _notes(result)


def _gain(rotor: Result, money: str) -> str:
    saving, days = rotor["saving_per_year"], rotor["days_brought_on_target"]
    if saving is None:
        return "the train cannot run all year without it"
    text = f"it {'saves' if saving >= 0 else 'costs'} {abs(saving):,.0f} {money} a year"
    return f"{text} and brings {days} days on target" if days > 0 else text


def speed(result: Result) -> Iterator[str]:
    rpm, rated = result["speed_rpm"], result["rated_speed_rpm"]
    yield f"{rpm:,.0f} rpm, {100 * (rpm / rated - 1):+.1f} % from the rated {rated:,.0f} rpm."
    yield (
        f"The peak of {result['blades']} blades passing is at {result['blade_pass_hz']:,.1f} Hz, "
        f"{result['prominence_db']:.0f} dB above the noise."
    )
