// What needs attention, and a card for each asset.

import { h } from "../core/dom.js";
import { capital, count, figure, known, unit, words } from "../core/format.js";
import { hasNoData, isRunning, live } from "../core/live.js";
import { day, minute } from "../core/time.js";
import { headlineOf } from "../diagrams/diagram.js";
import { byPriority, comparisonRoute, stakes } from "../parts/advice.js";
import { acknowledgeButton, alarmItem, byUrgency, causeOf } from "../parts/alarm.js";
import { indicatorLine, indicatorsOf, scaleKey } from "../parts/indicator.js";
import { cannotTell, statusBadge } from "../parts/status.js";
import * as ui from "../parts/widgets.js";

const MOST_LISTED = 6;
const MOST_INDICATORS = 3;
const RANKS = { critical: 2, warning: 1 };
const rank = ({ severity }) => RANKS[severity] ?? 0;

function verdict(alarms) {
  const { assets } = live;
  if (assets.every(hasNoData) && live.feeds.some((feed) => feed.last_reading))
    return "No current data";
  const troubled = new Set(alarms.filter(ui.isActive).map((alarm) => alarm.asset));
  if (troubled.has("")) return "The plant needs attention";
  if (troubled.size) {
    return `${troubled.size} of ${count(assets.length, "asset")} ${troubled.size > 1 ? "need" : "needs"} attention`;
  }
  if (!assets.length) return "This worker watches no asset";
  if (assets.every(hasNoData)) return "Waiting for the first readings";
  const unwatched = assets.filter((asset) => hasNoData(asset) && !asset.out_of_service).length;
  if (unwatched) return `No current data for ${unwatched} of ${count(assets.length, "asset")}`;
  if (assets.every(({ baseline }) => !baseline)) return "Learning what is normal";
  const blurred = assets.filter(cannotTell).length;
  return blurred ? `No alarm, but it cannot tell for ${count(blurred, "asset")}` : "No alarm is active";
}

function tally(alarms) {
  const some = (items, test, text) => items.some(test) && `${items.filter(test).length} ${text}`;
  const inState = (state, text) =>
    some(live.assets, (asset) => asset.state === state && !asset.out_of_service, text);
  const parts = [
    some(alarms, (alarm) => ui.isActive(alarm) && alarm.severity === "critical", "critical"),
    some(alarms, ui.unanswered, "unacknowledged"),
    some(live.alarms, (alarm) => alarm.state === "shelved", "shelved"),
  ].filter(Boolean);
  const computed = live.assets.map(({ time }) => Date.parse(time)).filter(known);
  const states = [
    inState("watching", "running"),
    inState("learning", "learning"),
    inState("stopped", "stopped"),
    inState("no_data", "without data"),
    some(live.assets, (asset) => asset.out_of_service, "out of service"),
  ].filter(Boolean);
  return [
    parts.length > 0 && `Alarms: ${parts.join(", ")}. `,
    states.length > 0 && `Assets: ${states.join(", ")}. `,
    computed.length > 0 && `Computed up to ${minute(Math.max(...computed))}.`,
  ];
}

function alarmLine(alarm) {
  const href = alarm.asset ? ui.route("assets", alarm.asset) : "#/alarms";
  return alarmItem(
    alarm,
    ui.isActive(alarm) && ui.symbol(alarm.severity),
    h(
      "div.told",
      h("h3", h("a", { href }, `${alarm.asset || "Plant"}: ${causeOf(alarm)}`)),
      h(
        "small",
        alarm.cleared_at
          ? `Ended ${minute(alarm.cleared_at)}`
          : `${words(alarm.severity)} · since ${day(alarm.raised_at)}`,
      ),
    ),
    acknowledgeButton(alarm),
  );
}

function adviceLine(advice) {
  const href = comparisonRoute(advice) ?? "#/advice";
  const notes = [advice.state === "accepted" && "accepted", ...stakes(advice)].filter(Boolean);
  return h(
    "li.row",
    { key: advice.id },
    h(
      "div.told",
      h("h3", h("a", { href }, `${advice.asset}: ${advice.title}`)),
      h("small", capital(notes.join(" · ")) || advice.summary),
    ),
  );
}

function shortlist(title, href, items, line, otherwise) {
  const more = items.length > MOST_LISTED ? `See all ${items.length}` : "Details";
  const link = h("a", { href, "aria-label": `${more}: ${title}` }, more);
  return ui.panel(title, ui.list(items.slice(0, MOST_LISTED).map(line), otherwise), link);
}

function card(asset) {
  const declaration = live.kinds.get(asset.kind);
  const figures = headlineOf(asset, declaration)
    .filter((name) => isRunning(asset) && known(asset.latest[name]))
    .slice(0, 2)
    .map((name) => {
      const series = declaration.series[name];
      return [
        words(name),
        [figure(asset.latest[name], series), " ", h("small", unit(series.unit))],
      ];
    });
  const telling = indicatorsOf(asset, declaration)
    .filter((each) => known(each.change) && (each.severity || each.role === "health"))
    .sort((a, b) => rank(b) - rank(a))
    .slice(0, MOST_INDICATORS);
  return h(
    "li.card",
    { key: asset.name, class: asset.severity },
    h(
      "div.title",
      h("h3", h("a", { href: ui.route("assets", asset.name) }, asset.name)),
      statusBadge(asset),
    ),
    h("small", asset.title),
    ui.facts(figures),
    asset.state !== "watching" && h("p.quiet", asset.summary),
    h("ul", { class: !isRunning(asset) && "old" }, telling.map(indicatorLine)),
  );
}

function view() {
  const alarms = byUrgency(live.alarms.filter(ui.needsAttention));
  const cards = [...live.assets].sort((a, b) => rank(b) - rank(a)).map(card);
  const judged = live.assets.some(({ baseline }) => baseline);
  return [
    ui.heading(verdict(alarms), tally(alarms)),
    h(
      "div.overview",
      h(
        "div.attention",
        shortlist("Alarms", "#/alarms", alarms, alarmLine, "No alarm is active."),
        shortlist("Advice", "#/advice", byPriority(live.advice), adviceLine, "Nothing to advise."),
      ),
      h("div", h("ul.cards", { "aria-label": "Assets" }, cards), judged && scaleKey()),
    ),
  ];
}

export const openOverview = () => ({ title: "Overview", view });
