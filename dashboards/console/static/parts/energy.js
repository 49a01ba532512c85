// Where the energy for each cubic metre of product goes.

import { h } from "../core/dom.js";
import { converted, known, number, unit } from "../core/format.js";
import { live } from "../core/live.js";
import { toShown } from "../core/units.js";
import * as ui from "./widgets.js";

const FIGURES = ["kwh_per_m3", "cost_per_m3", "cost_per_day"];

export function energyPanel({ energy }) {
  if (!energy.length) return null;
  const sum = (key) => [key, energy.reduce((total, share) => total + share[key], 0)];
  const total = { part: "total", title: "Total", ...Object.fromEntries(FIGURES.map(sum)) };
  const { currency } = live.plant;
  const volume = unit("kWh/m3").split("/")[1]; // Money converts as the energy for a volume does.
  const columns = [
    ["Part", ({ part, title }) => (part === "total" ? h("strong", title) : title)],
    [unit("kWh/m3"), (row) => converted(row.kwh_per_m3, "kWh/m3", 2), "numeric"],
    ["Share", (row) => `${number((100 * row.kwh_per_m3) / total.kwh_per_m3)} %`, "numeric"],
  ];
  if (known(energy[0].cost_per_m3)) {
    columns.push(
      [`${currency}/${volume}`, (row) => number(toShown(row.cost_per_m3, "kWh/m3"), 3), "numeric"],
      [`${currency} a day`, (row) => number(row.cost_per_day), "numeric"],
    );
  }
  return ui.panel(
    "Where the energy goes",
    ui.table(columns, [...energy, total], "", ({ part }) => ({ key: part })),
    h("small", "The last running week"),
  );
}
