// Assets of one kind side by side: which needs work first, and their trends overlaid.

import { h } from "../core/dom.js";
import { figure, known, number, unit, words } from "../core/format.js";
import { comparable, hasNoData, isRunning, live } from "../core/live.js";
import { DAY, day } from "../core/time.js";
import { headlineOf } from "../diagrams/diagram.js";
import { dueOf } from "../parts/advice.js";
import { changeOf, indicatorsOf } from "../parts/indicator.js";
import { Sorting } from "../parts/sorting.js";
import { statusBadge } from "../parts/status.js";
import * as ui from "../parts/widgets.js";
import { Overlay } from "../trends/overlay.js";

const MOST_INDICATORS = 3;

/** The measures of health that most of them have, in the order of their kind. */
function sharedIndicators(assets) {
  const { indicators } = live.kinds.get(assets[0].kind);
  const having = (name) => assets.filter((asset) => name in asset.indicators).length;
  return Object.keys(indicators)
    .filter((name) => indicators[name].role === "health" && having(name))
    .sort((a, b) => having(b) - having(a))
    .slice(0, MOST_INDICATORS);
}

function rowOf(asset) {
  const indicators = indicatorsOf(asset, live.kinds.get(asset.kind));
  // A turbocharger may be the one that advises the cleaning of its train.
  const cleaning = live.advice.filter(
    ({ action, asset: name, details }) =>
      ["clean", "change_cartridges"].includes(action) && (details.train ?? name) === asset.name,
  );
  const due = cleaning.map(({ due }) => due).filter(Boolean);
  const worth = cleaning.map(({ details }) => details.cost_per_day ?? details.saving_per_day);
  const used = indicators.filter(({ role }) => role === "health").map(shareOfLimit);
  return {
    asset,
    indicators: new Map(indicators.map((each) => [each.name, each])),
    advised: cleaning.length > 0,
    due: due.sort()[0],
    cost: worth.find(known),
    used: Math.max(...used.filter(known)),
    cleaned: asset.cleanings.at(-1)?.time,
  };
}

const shareOfLimit = ({ change, limits }) =>
  known(change) ? Math.max(...limits.map((limit) => change / limit)) : null;

/** What is advised comes first, by its day and then its cost; then what is nearest to a limit. */
const urgency = ({ advised, due, cost, used }) =>
  advised
    ? [0, due ? Math.max(0, daysUntil(due)) : Infinity, -(cost ?? 0), -used]
    : [1, -used, 0, 0];

const daysUntil = (time) => (Date.parse(day(time)) - Date.parse(day(live.health.time))) / DAY;

function cleaningOf({ asset, advised, due }) {
  if (advised) return h("strong", due ? words(dueOf(due)) : "Advised");
  return h("span.quiet", asset.baseline && !hasNoData(asset) ? "Not advised" : "Not known");
}

function indicatorColumn(name) {
  const cell = ({ asset, indicators }) => {
    const indicator = indicators.get(name);
    if (!indicator) return "–";
    const doubt = { cannot_tell: " (cannot tell)", held: " (held)" }[indicator.state];
    const parts = [ui.symbol(indicator.severity), changeOf(indicator), doubt];
    return h("span.change", { class: hasNoData(asset) && "old" }, parts);
  };
  const worstFirst = ({ indicators }) => {
    const share = indicators.has(name) ? shareOfLimit(indicators.get(name)) : null;
    return share === null ? null : -share;
  };
  return [words(name), "from clean", cell, worstFirst];
}

function figureColumn(name, series) {
  const value = ({ asset }) => (isRunning(asset) && known(asset.latest[name]) ? asset.latest[name] : null);
  return [words(name), unit(series.unit), (row) => figure(value(row), series), value];
}

function columnsOf(assets) {
  const declaration = live.kinds.get(assets[0].kind);
  const figures = headlineOf(assets[0], declaration).slice(0, 2);
  const numeric = [
    [
      "Waiting costs",
      `${live.plant.currency} a day`,
      ({ cost }) => number(cost),
      ({ cost }) => (known(cost) ? -cost : null),
    ],
    ...sharedIndicators(assets).map(indicatorColumn),
    ...figures.map((name) => figureColumn(name, declaration.series[name])),
  ];
  return [
    { title: "Asset", cell: ({ asset }) => ui.assetLink(asset.name), by: ({ asset }) => asset.name },
    { title: "State", cell: ({ asset }) => statusBadge(asset) },
    { title: "Cleaning", cell: cleaningOf, by: urgency, style: "tight" },
    ...numeric.map(([title, below, cell, by]) => ({ title, below, cell, by, style: "numeric" })),
    {
      title: "Last cleaned",
      cell: ({ cleaned }) => (cleaned ? day(cleaned) : "–"),
      by: ({ cleaned }) => cleaned ?? null,
      style: "tight",
    },
  ];
}

export function openTrains(kind, redraw) {
  const [sorting, overlay] = [new Sorting("Cleaning", redraw), new Overlay(redraw)];
  const chosen = () => comparable().find(([first]) => !kind || first.kind === kind);
  return {
    title: "Side by side",
    load: async () => chosen() && overlay.follow(chosen(), sharedIndicators(chosen())),
    view() {
      const assets = chosen();
      if (!assets) return ui.heading("Side by side", "The plant has no two assets of this kind.");
      const links = comparable().map(([first]) => [
        ui.route("trains", first.kind),
        first.title,
        first.kind === assets[0].kind,
      ]);
      return [
        ui.heading("Side by side", null, links.length > 1 && ui.tabs("Kinds", links)),
        ui.panel(
          "Which needs cleaning first",
          sorting.table(columnsOf(assets), assets.map(rowOf), ({ asset }) => asset.name),
        ),
        overlay.view(),
      ];
    },
    close: () => overlay.close(),
  };
}
