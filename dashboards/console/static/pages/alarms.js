// The alarm list, its history, the alarm system's own performance, and the audit trail.

import { get } from "../core/api.js";
import { h } from "../core/dom.js";
import { number, words } from "../core/format.js";
import { changed, live } from "../core/live.js";
import { duration, minute } from "../core/time.js";
import { alarmRow, byUrgency, causeOf } from "../parts/alarm.js";
import { auditTable } from "../parts/audit.js";
import { serviceButton } from "../parts/status.js";
import * as ui from "../parts/widgets.js";

const AT_A_TIME = 100;
const ASSET = ["Asset", (row) => ui.assetLink(row.asset)];
const CAUSE = ["Cause", causeOf];
const ALARMS = ["Alarms", (row) => row.alarms, "numeric"];
const REPEATS = [ASSET, CAUSE, ["Indicator", (row) => words(row.indicator)], ALARMS];

function present() {
  const alarms = byUrgency(live.alarms);
  const silenced = alarms.filter((alarm) => !ui.needsAttention(alarm));
  const idle = live.assets.filter((asset) => asset.out_of_service);
  const columns = [
    ["Asset", (asset) => ui.assetLink(asset.name)],
    ["Since", (asset) => minute(asset.out_of_service.since), "tight"],
    ["By", (asset) => asset.out_of_service.by],
    ["Reason", (asset) => asset.out_of_service.reason, "prose"],
    ["Action", serviceButton, "numeric"],
  ];
  return [
    ui.panel("Present alarms", ui.list(alarms.filter(ui.needsAttention).map(alarmRow), "No alarm is active.")),
    silenced.length > 0 && ui.panel("Silenced", ui.list(silenced.map(alarmRow))),
    idle.length > 0 &&
      ui.panel(
        "Out of service",
        ui.table(columns, idle, "", ({ name }) => ({ key: name })),
      ),
  ];
}

function performance(metrics) {
  const age = (alarm) => duration(Date.parse(metrics.end) - Date.parse(alarm.raised_at));
  const floods = [
    ["From", (flood) => minute(flood.start)],
    ["To", (flood) => minute(flood.end)],
    ALARMS,
  ];
  const rates = ui.facts([
    ["Alarms raised", number(metrics.alarms)],
    ["Marked as wrong", number(metrics.wrong)],
    ["A day", number(metrics.per_day, 2)],
    ["Most in 10 minutes", number(metrics.most_in_10_minutes)],
  ]);
  return [
    ui.panel("The last 30 days", rates),
    h(
      "div.halves",
      ui.panel(
        "Active for over a day",
        ui.table([ASSET, CAUSE, ["For", age, "numeric"]], metrics.standing, "None."),
      ),
      ui.panel("Most frequent", ui.table(REPEATS, metrics.most_frequent, "No alarm was raised.")),
      ui.panel(
        "Chattering",
        ui.table(REPEATS, metrics.chattering, "None came three times in 6 hours."),
      ),
      ui.panel("Floods", ui.table(floods, metrics.floods, "Never more than 10 in 10 minutes.")),
    ),
  ];
}

const everyAlarm = (alarms) =>
  ui.panel(
    "Newest first",
    ui.list([...alarms].reverse().map(alarmRow), "No alarm has been raised."),
  );

const TABS = new Map([
  ["", { name: "Present", view: present }],
  ["history", { name: "History", route: "alarms", view: everyAlarm }],
  ["performance", { name: "Performance", route: "alarm-metrics", view: performance }],
  [
    "audit",
    {
      name: "Audit trail",
      route: "audit",
      view: (all) => ui.panel("Newest first", auditTable(all)),
    },
  ],
]);

export function openAlarms(rest) {
  const tab = TABS.get(rest) ?? TABS.get("");
  const links = [...TABS].map(([path, each]) => [`#/alarms/${path}`, each.name, each === tab]);
  let limit = AT_A_TIME;
  function more() {
    limit += AT_A_TIME;
    changed();
  }
  return {
    title: "Alarms",
    load: tab.route && (() => get(tab.route, { limit })),
    view: (data) => [
      ui.heading("Alarms", null, ui.tabs("Views", links)),
      tab.view(data),
      data?.length >= limit && h("div.actions", ui.button("Show older", more)),
    ],
  };
}
