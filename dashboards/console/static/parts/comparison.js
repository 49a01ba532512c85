// The rotor comparison, with the outlook and the design behind it.

import { h } from "../core/dom.js";
import { amount, count, known, number, signed } from "../core/format.js";
import { assumptionsPanel, measured, numeric, warned } from "./what-if.js";
import { badge, panel, table } from "./widgets.js";

/** A swap's saving between the spare's assured and rated boost, and what its payback includes. */
function swapTerms({ saving_range_per_day: range, swap_back_cost: back }) {
  const [least, most] = (range ?? []).map((end) => signed(end, 0));
  return [
    least !== most && `${least} to ${most} a day, between its assured and rated boost`,
    back > 0 && `${number(back)} more to swap back`,
  ];
}

function option(row) {
  const notes = [row.setting, ...swapTerms(row)].filter(Boolean).join("; ");
  const fault = !row.within_limits ? "Past a limit" : !row.meets_target && "Off target";
  return [
    h(
      "span.title",
      h("strong", row.option),
      row.best && h("span.badge.best", "Best"),
      fault && badge(fault, !row.within_limits && "warning"),
    ),
    notes && h("small", notes),
  ];
}

function options({ options: rows, currency }) {
  const columns = [
    ["Option", option],
    measured("Production", "m3/h", "production_m3_h", 1),
    numeric("Off target", "%", "off_target_percent", 1, signed),
    numeric("Recovery", "%", "recovery_percent", 1),
    measured("Pressure", "bar", "membrane_pressure_bar", 1),
    measured("Energy", "kWh/m3", "specific_energy_kwh_m3", 2),
    numeric("Cost", `${currency} a day`, "cost_per_day", 0),
    numeric("Saving", `${currency} a day`, "saving_per_day", 0, signed),
    numeric("Outlay", currency, "one_off_cost", 0),
    numeric("Payback", "days", "payback_days", 0),
  ];
  return table(columns, rows, "", (row) => ({ key: row.option, class: row.best && "best" }));
}

function outlook({ forecast, options: rows }) {
  const misses = rows.map((row) => [
    [row.option, h("small", "% off target")],
    (time) => signed(row.off_target_ahead_percent[forecast.indexOf(time)]),
    "numeric",
  ]);
  const columns = [
    ["When", ({ days_ahead }) => (days_ahead ? `In ${count(days_ahead, "day")}` : "Now"), "tight"],
    measured("Feed", "°C", "feed_temperature_c", 1),
    numeric("Salinity", "g/kg", "feed_salinity_g_kg", 1),
    numeric("Permeability", "% of today", "permeability_of_today_percent", 0),
    measured("Target needs", "bar", "required_pressure_bar", 1),
    ...misses,
  ];
  return table(columns, forecast, "No outlook yet.");
}

function design({ pump, turbine, boost_bar, efficiency_percent, efficiency_is_proven }) {
  const columns = [
    ["Wheel", (wheel) => wheel.name],
    measured("Diameter", "mm", "diameter_mm", 2),
    measured("Width", "mm", "width_mm", 2),
    numeric("Change of diameter", "%", "diameter_change_percent", 1, signed),
  ];
  const doubt = efficiency_is_proven ? "" : ", which no rotor of this plant has shown";
  return [
    h(
      "p.verdict",
      `It must boost by ${amount(boost_bar, "bar", 1)} at ${number(efficiency_percent, 1)} % efficiency${doubt}.`,
    ),
    table(columns, [
      { name: "Pump", ...pump },
      { name: "Turbine", ...turbine },
    ]),
  ];
}

function terms({ basis, target_m3_h, tolerance_percent, max_pressure_bar }) {
  return [
    basis === "rated_point" && "From the rated point, with no baseline yet",
    known(target_m3_h) && `Target ${amount(target_m3_h, "m3/h", 1)} ± ${number(tolerance_percent)} %`,
    known(max_pressure_bar) && `at most ${amount(max_pressure_bar, "bar", 0)}`,
  ]
    .filter(Boolean)
    .join(" · ");
}

/** Today's verdict is left out where standing `advice` says the same. */
export function comparisonPanels(comparison, advice) {
  const { supposing, verdict, assumptions, warnings = [] } = comparison;
  const said = (supposing || !advice.length) && h("p.verdict", verdict);
  const title = supposing ? "Options with these values" : "Options today";
  return [
    panel(title, [said, warned(warnings), options(comparison)], h("small", terms(comparison))),
    comparison.design && panel("A rotor that would fit", design(comparison.design)),
    panel("Outlook", outlook(comparison)),
    assumptionsPanel(assumptions),
  ];
}
