"""Set-points as text for a person."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from service.tools.printing import Result, Spelling, notes, number, table

# The title, key, stored unit and decimals of each column.
_POINT = (
    ("Permeate", "permeate_flow_m3_h", "m3/h", 1),
    ("Recovery", "recovery_percent", "%", 1),
    ("Brine", "brine_flow_m3_h", "m3/h", 1),
    ("Pressure", "feed_pressure_bar", "bar", 1),
    ("TDS", "permeate_tds_mg_l", "mg/L", 0),
    ("Power", "power_kw", "kW", 1),
    ("Energy", "specific_energy_kwh_m3", "kWh/m3", 3),
)
_SHARE = ("Share", "share_percent", "%", 1)
_WATER = (("Feed", "feed_temperature_c", "°C", 1), ("Salinity", "feed_salinity_g_kg", "g/kg", 2))

Column = tuple[str, str, str, int]


def _points(
    points: Sequence[tuple[str, Result]], columns: Sequence[Column], spell: Spelling
) -> Iterator[str]:
    rows = [["", *(c[0] for c in columns)], ["", *(spell.unit(c[2]) for c in columns)]]
    for label, point in points:
        figures = (spell.figure(point[key], unit, decimals) for _, key, unit, decimals in columns)
        rows.append([label, *figures])
    return table(rows)


def _scaling(scaling: Result, other: str | None) -> Iterator[str]:
    """``other`` is the title of the point that is compared with today's, if there is one."""
    keys = ["today", *["value"] * bool(other), "limit"]
    rows = [["Saturation index", "Today", *filter(None, [other]), "Limit", "Safe recovery %"]]
    for name, index in scaling["indices"].items():
        figures = (number(index[key], 2, "z") for key in keys)
        label = "LSI" if name == "lsi" else name + " (not analysed)" * (index["value"] is None)
        rows.append([label, *figures, number(index["safe_recovery_percent"])])
    yield from table(rows)
    yield (
        f"The highest safe recovery is {scaling['safe_recovery_percent']:.1f} %, set by "
        f"{scaling['limiting_mineral']}."
    )


def set_points(result: Result, spell: Spelling) -> Iterator[str]:
    trains, day = result["trains"], result["day"]
    source = f"in the water of {day}" if day else "by the plant file"
    yield f"Set-points for {spell.amount(result['demand_m3_h'], 'm3/h')} of permeate, {source}."
    yield ""
    points = []
    for name, train in trains.items():
        points.append((f"{name}, today", train["today"]))
        points += [(f"{name}, best", train)] * train["changes"]
    yield from _points(points, [*[_SHARE] * (len(trains) > 1), *_POINT], spell)
    yield ""
    yield result["verdict"]
    assuming = defaultdict(list)
    for name, train in trains.items():
        said, step = [train["reason"]], train["first_step_recovery_percent"]
        if step != train["recovery_percent"]:
            said.append(f"Go in steps, first to {step:.1f} % recovery.")
        if any(said):
            yield f"{name}: {' '.join(filter(None, said))}"
        for assumption in train["assumptions"]:
            assuming[assumption].append(name)
    yield from (f"{name} is left out. {reason}" for name, reason in result["left_out"].items())
    for name, train in trains.items():
        if train["scaling"]:
            yield from ("", f"The concentrate of {name}:")
            yield from _scaling(train["scaling"], "Best" if train["changes"] else None)
    told = [f"{', '.join(names)}: " * (len(trains) > 1) + text for text, names in assuming.items()]
    yield from notes({"assumptions": told})


def what_if(result: Result, spell: Spelling) -> Iterator[str]:
    options = result["options"]
    marked = [(o["option"] + " (past a limit)" * (not o["within_limits"]), o) for o in options]
    cost = ("Cost", "cost_per_day", f"{result['currency']}/day", 0)
    yield from _points(marked, [*_WATER, *_POINT, cost], spell)
    yield ""
    yield result["verdict"]
    if result["scaling"]:
        yield ""
        supposed = any(option["name"] == "supposed" for option in options)
        yield from _scaling(result["scaling"], "What if" if supposed else None)
    yield from notes(result)
