// The maintenance log, and what each cleaning restored.

import { get, remove } from "../core/api.js";
import { h } from "../core/dom.js";
import { known, number, words } from "../core/format.js";
import { live } from "../core/live.js";
import { minute } from "../core/time.js";
import { ask } from "../parts/dialog.js";
import { recordButton } from "../parts/event.js";
import { changeOf, indicatorsOf } from "../parts/indicator.js";
import { operatorButton } from "../parts/sign-in.js";
import { assetLink, heading, panel, select, table } from "../parts/widgets.js";

const WHEN = ["When", (row) => minute(row.time), "tight"];

const strikeOut = (event) =>
  ask({
    title: `Strike out the ${words(event.type).toLowerCase()} of ${event.asset}`,
    text: `The twin recomputes from ${minute(event.time)} without it. The audit trail keeps it.`,
    confirm: "Strike out",
    submit: () => remove(`events/${event.id}`),
    done: "Struck out.",
  });

function log(events) {
  const columns = [
    WHEN,
    ["Asset", (event) => assetLink(event.asset)],
    [
      "Work",
      ({ type, rotor, signal }) => [
        words(type),
        rotor && `: ${rotor}`,
        signal && `: ${words(signal)}`,
      ],
    ],
    ["Note", (event) => event.note, "prose"],
    ["Recorded by", (event) => event.recorded_by ?? "the plant file"],
    [
      "Action",
      (event) =>
        event.id && operatorButton("Strike out", () => strikeOut(event), { class: "plain" }),
      "numeric",
    ],
  ];
  return table(columns, [...events].reverse(), "No maintenance is on record.");
}

function restored({ asset, before, after }) {
  const lines = indicatorsOf(asset, live.kinds.get(asset.kind))
    .filter(({ name, role }) => role === "health" && known(before[name]) && known(after[name]))
    .map((indicator) => {
      const [was, is] = [before[indicator.name], after[indicator.name]];
      // A share of a loss that is within error would mean nothing.
      const lost =
        Math.abs(was) > (indicator.band ?? 0) && indicator.limits.some((limit) => limit * was > 0);
      const share = Math.max(0, Math.min(100, 100 * (1 - is / was)));
      return h(
        "li",
        `${words(indicator.name)}: ${changeOf(indicator, was)} → ${changeOf(indicator, is)}`,
        lost && h("strong", ` (${number(share)} % of the loss restored)`),
      );
    });
  return lines.length
    ? h("ul", lines)
    : h("span.quiet", "Not known yet: it takes some days of readings in steady running.");
}

function cleanings() {
  const rows = live.assets
    .flatMap((asset) => asset.cleanings.map((cleaning) => ({ ...cleaning, asset })))
    .sort((a, b) => Date.parse(b.time) - Date.parse(a.time));
  const columns = [
    WHEN,
    ["Asset", ({ asset }) => assetLink(asset.name)],
    ["Known from", ({ recorded }) => (recorded ? "the log" : "the data")],
    ["Change from baseline, before and after", restored],
  ];
  return table(columns, rows, "No cleaning has been recorded or seen in the data.");
}

function recorder() {
  const names = live.assets.map(({ name }) => [name, name]);
  const chosen = () => document.getElementById("maintained").value;
  return (
    names.length > 0 && [
      select({ id: "maintained", "aria-label": "Asset" }, names),
      recordButton(chosen),
    ]
  );
}

export const openMaintenance = () => ({
  title: "Maintenance",
  load: () => get("events"),
  view: (events) => [
    heading(
      "Maintenance",
      "The twin uses this log, and recomputes from an entry in the past.",
      recorder(),
    ),
    panel("Log", log(events)),
    panel("What each cleaning restored", cleanings()),
  ],
});
