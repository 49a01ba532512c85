// One asset: its alarms, process diagram, indicators, advice and trends.

import { get, getAsset } from "../core/api.js";
import { h } from "../core/dom.js";
import { known, measure, words } from "../core/format.js";
import { kindOf } from "../core/kinds.js";
import { findAsset, hasNoData, live } from "../core/live.js";
import { minute, second } from "../core/time.js";
import { diagram } from "../diagrams/diagram.js";
import { newestTime, readingOf } from "../diagrams/reading.js";
import { adviceRow, byPriority } from "../parts/advice.js";
import { alarmRow, byUrgency } from "../parts/alarm.js";
import { energyPanel } from "../parts/energy.js";
import { recordButton } from "../parts/event.js";
import { indicatorRow, indicatorsOf, scaleKey } from "../parts/indicator.js";
import { serviceButton, statusBadge } from "../parts/status.js";
import * as ui from "../parts/widgets.js";
import { Trends } from "../trends/trends.js";

const ROOM_BESIDE_DIAGRAM = 6; // indicators; a piece of advice is as tall as three

const dimmed = (asset, content) => h("div", { class: hasNoData(asset) && "old" }, content);

function title(asset) {
  const { advisor } = kindOf(asset);
  const links = Object.values(asset.links).map((other) => [
    " Linked to ",
    ui.assetLink(other),
    ".",
  ]);
  return ui.heading(
    [asset.name, statusBadge(asset)],
    [`${asset.title}. ${asset.summary}`, links],
    advisor && h("a.button", { href: ui.route(advisor.page, asset.name) }, advisor.title),
    recordButton(() => asset.name),
    serviceButton(asset),
  );
}

function notices(asset) {
  const { out_of_service: idle, recomputing, time } = asset;
  return [
    hasNoData(asset) && time && h("p.notice", "The values below do not show how it is now."),
    idle &&
      h("p.notice", `Out of service since ${minute(idle.since)}, by ${idle.by}: ${idle.reason}`),
    asset.pending_work.map(({ type, rotor, time }) =>
      h(
        "p.notice",
        `${words(type)}${rotor ? ` (${rotor})` : ""} of ${minute(time)} is recorded. `,
        "The indicators are from before it, until enough readings follow.",
      ),
    ),
    recomputing &&
      h("p.notice", "The twin is working through history. This page shows the state from before that."),
  ];
}

function readings(asset) {
  const { signals, outputs } = asset.declaration;
  const rows = [...Object.keys(signals), ...outputs]
    .map((name) => readingOf(asset, name))
    .filter(Boolean);
  const columns = [
    ["Name", ({ name, series }) => h("span", { title: series.description }, words(name))],
    ["Source", ({ source }) => source],
    ["Value", ({ value, series }) => measure(value, series), "numeric"],
    ["Expected", ({ expected, series }) => known(expected) && measure(expected, series), "numeric"],
  ];
  return h(
    "details.panel",
    h("summary", "All values, with their tags"),
    dimmed(asset, ui.table(columns, rows, "None yet.")),
  );
}

function caveats({ cannot_judge, notes }) {
  const lacking = new Map();
  for (const [name, needs] of Object.entries(cannot_judge)) {
    const need = needs.join(" and ");
    lacking.set(need, [...(lacking.get(need) ?? []), name.replaceAll("_", " ")]);
  }
  const lacks = [...lacking].map(
    ([need, names]) => `Not judged without ${need}: ${names.join(", ")}.`,
  );
  const lines = [...notes, ...lacks];
  return (
    lines.length > 0 && ui.panel("What the twin assumes or cannot judge", ui.noteList(lines))
  );
}

function view(asset, trends) {
  const own = (records) => records.filter((record) => record.asset === asset.name);
  const [alarms, advice] = [byUrgency(own(live.alarms)), byPriority(own(live.advice))];
  const indicators = indicatorsOf(asset, asset.declaration);
  const newest = newestTime(asset);
  const advised =
    advice.length > 0 && ui.panel("Advice", ui.list(advice.map((each) => adviceRow(each))));
  const roomBeside = indicators.length + 3 * advice.length <= ROOM_BESIDE_DIAGRAM;
  return [
    title(asset),
    notices(asset),
    alarms.length > 0 && ui.panel("Alarms", ui.list(alarms.map(alarmRow))),
    h(
      "div.process",
      ui.panel(
        "Process",
        diagram(asset, indicators),
        h("small", newest ? `${second(newest)} · expected values in brackets` : "No readings yet"),
      ),
      h(
        "div.beside",
        ui.panel(
          "Indicators",
          dimmed(asset, ui.list(indicators.map(indicatorRow), "None, with these signals.")),
          scaleKey(),
        ),
        roomBeside && advised,
      ),
    ),
    !roomBeside && advised,
    asset.energy.length > 0 && dimmed(asset, energyPanel(asset)),
    trends.view(),
    readings(asset),
    caveats(asset),
  ];
}

export function openAsset(name, redraw) {
  const trends = new Trends(redraw);
  return {
    title: name,
    async load() {
      if (!findAsset(name)) return null;
      const [asset, events] = await Promise.all([getAsset(name), get("events", { asset: name })]);
      trends.follow(asset, events);
      return asset;
    },
    view: (asset) => (asset ? view(asset, trends) : ui.notFound("asset")),
    close: () => trends.close(),
  };
}
