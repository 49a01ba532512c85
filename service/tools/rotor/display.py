"""The studies as text for a person."""

from collections.abc import Iterator
from datetime import date

from service.tools.printing import Result, Spelling, notes, number, table


def _wheels(design: Result, spell: Spelling) -> Iterator[str]:
    length = spell.unit("mm")
    rows = [["Wheel", f"Diameter {length}", f"Width {length}", "Change %"]]
    for name in ("pump", "turbine"):
        wheel = design[name]
        sizes = (spell.figure(wheel[key], "mm", 2) for key in ("diameter_mm", "width_mm"))
        rows.append([name, *sizes, number(wheel["diameter_change_percent"], sign="+")])
    yield from table(rows)
    boost, drop = (spell.amount(design[key], "bar") for key in ("boost_bar", "turbine_drop_bar"))
    feed, brine = (spell.amount(design[f"{name}_flow_m3_h"], "m3/h") for name in ("feed", "brine"))
    yield (
        f"Boost {boost} at {feed}, turbine drop {drop} at {brine}: "
        f"{design['efficiency_percent']:.1f} % efficiency."
    )
    if design["speed_rpm"]:
        yield f"The powers of its pump and turbine match at about {design['speed_rpm']:,.0f} rpm."
    if not design["efficiency_is_proven"]:
        yield "That is more efficiency than scaling a rotor has been shown to gain: ask the maker."


def design(result: Result, spell: Spelling) -> Iterator[str]:
    base, balance = result["scaled_from"], result["power_balance"]
    new, old = (spell.amount(each["membrane_pressure_bar"], "bar") for each in (result, base))
    yield (
        f"A rotor for {new}, scaled from {base['rotor']} ({old}, "
        f"{base['efficiency_percent']:.1f} % efficiency)."
    )
    yield ""
    yield from _wheels(result, spell)
    if balance:
        yield ""
        powers = [(key, value) for key, value in balance.items() if key.endswith("_kw")]
        rows = [(key.removesuffix("_kw").replace("_", " "), number(kw)) for key, kw in powers]
        yield from table([("Power balance", "kW"), *rows])
        yield (
            f"Each wheel must be {balance['wheel_efficiency_percent']:.1f} % efficient. At the old "
            f"rotor's {balance['base_wheel_efficiency_percent']:.1f} %, the boost would be "
            f"{spell.amount(balance['assured_boost_bar'], 'bar')}."
        )
    if base["membrane_pressure_is_assumed"]:
        yield ""
        more = spell.amount(3, "bar")
        yield f"Note: the old rotor's membrane pressure is taken as its turbine drop plus {more};"
        yield "`rated.membrane_pressure` gives yours."


def _saving(option: Result) -> str:
    ends = option["saving_range_per_day"] or [option["saving_per_day"] or None]
    return " to ".join(dict.fromkeys(number(end, 0, "z") for end in ends))


def comparison(result: Result, spell: Spelling) -> Iterator[str]:
    today, later, money = result["forecast"][0], result["forecast"][-1], result["currency"]
    needed, needed_later = (spell.amount(t["required_pressure_bar"], "bar") for t in (today, later))
    units = map(spell.unit, ("m3/h", "%", "%", "bar", "kWh/m3"))
    yield (
        f"Feed at {spell.amount(today['feed_temperature_c'], '°C')} and "
        f"{today['feed_salinity_g_kg']:.2f} g/kg. The target, "
        f"{spell.amount(result['target_m3_h'], 'm3/h')} ± {result['tolerance_percent']:g} %, "
        f"needs {needed}."
    )
    if needed_later != needed:
        yield f"In {later['days_ahead']} days it will need {needed_later}."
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
        ("", *units, f"{money}/day", f"{money}/day", "days"),
    ]
    rows += [
        (
            f"{'*' if option['best'] else ' '} {option['option']}",
            spell.figure(option["production_m3_h"], "m3/h"),
            number(option["off_target_percent"], sign="+"),
            number(option["recovery_percent"]),
            spell.figure(option["membrane_pressure_bar"], "bar"),
            spell.figure(option["specific_energy_kwh_m3"], "kWh/m3", 2),
            number(option["cost_per_day"], 0),
            _saving(option),
            number(option["payback_days"], 0),
        )
        for option in result["options"]
    ]
    yield from table(rows)
    yield ""
    for option in result["options"]:
        if option["setting"]:
            yield f"{option['option']}: {option['setting']}."
        if option["production_m3_h"] is not None and not option["within_limits"]:
            yield (
                f"{option['option']}: would pass {spell.amount(result['max_pressure_bar'], 'bar')} "
                f"or a lead flux of {spell.amount(result['max_flux_l_m2_h'], 'L/(m2 h)')}."
            )
    yield result["verdict"]
    if result["design"]:
        yield ""
        yield from _wheels(result["design"], spell)
    yield from notes(result)


def plan(result: Result, spell: Spelling) -> Iterator[str]:
    money, never = result["currency"], result["never_swapping"]
    pressure, flow, energy = map(spell.unit, ("bar", "m3/h", "kWh/m3"))
    rows = [("From", "Rotor", "Days", f"Needs {pressure}", f"Makes {flow}", energy)]
    rows += [
        (
            f"{date.fromisoformat('2001-' + stay['from']):%d %b}",
            stay["rotor"] + ("" if stay["within_limits"] else " (past a limit)"),
            str(stay["days"]),
            " to ".join(spell.figure(end, "bar") for end in stay["required_pressure_bar"]),
            " to ".join(spell.figure(end, "m3/h") for end in stay["production_m3_h"]),
            spell.figure(stay["specific_energy_kwh_m3"], "kWh/m3", 2),
        )
        for stay in result["calendar"]
    ]
    yield from table(rows, left=2)
    yield ""
    years = {f"With {never['rotor']} all year": never}
    if swaps := result["swaps_per_year"]:
        years = {f"With {swaps} swaps": result} | years
    elif (only := result["calendar"][0]["rotor"]) != never["rotor"]:
        years = {f"After one swap, to {only}": result} | years
    for label, year in years.items():
        cost = number(year["cost_per_year"], 0)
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
        yield from _wheels(new["design"], spell)
    else:
        yield "No new rotor would improve on that."
    yield from notes(result)


def _gain(rotor: Result, money: str) -> str:
    saving, days = rotor["saving_per_year"], rotor["days_brought_on_target"]
    if saving is None:
        return "the train cannot run all year without it"
    text = f"it {'saves' if saving >= 0 else 'costs'} {abs(saving):,.0f} {money} a year"
    return f"{text} and brings {days} days on target" if days > 0 else text


def speed(result: Result, _: Spelling) -> Iterator[str]:
    rpm, rated = result["speed_rpm"], result["rated_speed_rpm"]
    yield f"{rpm:,.0f} rpm, {100 * (rpm / rated - 1):+.1f} % from the rated {rated:,.0f} rpm."
    yield (
        f"The peak of {result['blades']} blades passing is at {result['blade_pass_hz']:,.1f} Hz, "
        f"{result['prominence_db']:.0f} dB above the noise."
    )
