// A train's operating points, with its limits and its concentrate at them.

import { h } from "../core/dom.js";
import { amount, capital, converted, known, number, unit } from "../core/format.js";
import { measured, numeric } from "./what-if.js";
import { badge, empty, panel, table } from "./widgets.js";

export const pointColumns = (currency) => [
  measured("Permeate", "m3/h", "permeate_flow_m3_h", 1),
  measured("Recovery", "%", "recovery_percent", 1),
  measured("Brine", "m3/h", "brine_flow_m3_h", 1),
  measured("Pressure", "bar", "feed_pressure_bar", 1),
  measured("Permeate TDS", "mg/L", "permeate_tds_mg_l", 0),
  measured("Power", "kW", "power_kw", 1),
  measured("Energy", "kWh/m3", "specific_energy_kwh_m3", 3),
  numeric("Cost", `${currency} a day`, "cost_per_day", 0),
];

/** `other` is the title of the point that is set beside today's, if there is one. */
export function limitsPanel(limits, binding, other) {
  const title = (limit) =>
    h(
      "span.title",
      `${capital(limit.title)}, ${unit(limit.unit)}`,
      limit.passed && badge("Past the limit", "warning"),
      binding.includes(limit.name) && h("span.badge.best", "Binds"),
    );
  const figure = (key) => (limit) => converted(limit[key], limit.unit, limit.decimals);
  const columns = [
    ["What", title],
    ["Today", figure("today"), "numeric"],
    other && [other, figure("value"), "numeric"],
    ["Limit", (limit) => `${limit.is_upper ? "≤" : "≥"} ${figure("limit")(limit)}`, "numeric"],
  ];
  return panel(
    "Limits",
    table(columns.filter(Boolean), limits, "", ({ name }) => ({ key: name })),
  );
}

export function scalingPanel(scaling, other) {
  if (!scaling) {
    const fix = "Scaling is not judged. It needs a water analysis of this feed in the plant file.";
    return panel("Scaling", empty(fix));
  }
  const mineral = ({ name, value, limit }) =>
    h(
      "span.title",
      name === "lsi" ? "LSI" : capital(name),
      !known(value) && badge("Not analysed"),
      known(limit) && value > limit && badge("Past the limit", "warning"),
    );
  const index = (title, key) => [title, (row) => number(row[key], 2), "numeric"];
  const columns = [
    ["Saturation index", mineral],
    index("Today", "today"),
    other && index(other, "value"),
    index("Limit", "limit"),
    measured("Safe recovery", "%", "safe_recovery_percent", 1),
  ];
  const rows = Object.entries(scaling.indices).map(([name, each]) => ({ name, ...each }));
  const safe = amount(scaling.safe_recovery_percent, "%", 1);
  return panel(
    "Scaling",
    [
      h("p.verdict", `The highest safe recovery is ${safe}, set by ${scaling.limiting_mineral}.`),
      table(columns.filter(Boolean), rows, "", ({ name }) => ({ key: name })),
    ],
    h("small", `In the concentrate, at pH ${number(scaling.concentrate_ph, 1)}`),
  );
}
