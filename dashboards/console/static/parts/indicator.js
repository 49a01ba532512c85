// An indicator as a pointer on a scale, with its band of error and its action limit.

import { h } from "../core/dom.js";
import { figure, known, measure, number, signed, unit, words } from "../core/format.js";
import { day } from "../core/time.js";
import { changeToShown } from "../core/units.js";
import { badge, symbol } from "./widgets.js";

const REACH = 1.35; // of the limit, to either end of the scale
const STATES = {
  past_limit: "Past its limit",
  held: "Held: suspect sensor",
  cannot_tell: "Cannot tell",
};

/** The asset's indicators, each with what its kind declares of it. */
export function indicatorsOf(asset, declaration) {
  return Object.entries(asset.indicators).map(([name, status]) => {
    const { role, worse, ages, relative } = declaration.indicators[name];
    const past = role === "condition" ? "warning" : "critical";
    const severity = { drifting: "warning", past_limit: past }[status.state];
    const limits = worse ? [status.limit] : [-status.limit, status.limit];
    const series = declaration.series[name];
    return { ...status, name, role, ages, relative, limits, severity, series };
  });
}

const shown = (indicator, change) => changeToShown(change, indicator.change_unit);
const decimalsOf = (indicator) => (Math.abs(shown(indicator, indicator.limit)) < 1 ? 3 : 1);

export const changeOf = (indicator, value = indicator.change) =>
  known(value)
    ? `${signed(shown(indicator, value), decimalsOf(indicator))} ${unit(indicator.change_unit)}`
    : "–";

export function limitOf(indicator) {
  const [{ limits, change_unit }, limit] = [indicator, shown(indicator, indicator.limit)];
  const decimals = Number.isInteger(+limit.toFixed(6)) ? 0 : decimalsOf(indicator);
  const size = limits.length > 1 ? `±${number(limit, decimals)}` : signed(limit, decimals);
  return `${size} ${unit(change_unit)}`;
}

function scale({ change, band, limit, limits, severity }) {
  const at = (value) => 50 + 48 * Math.max(-1, Math.min(1, value / (REACH * Math.abs(limit))));
  const bar = (style, from, to) =>
    h("rect", { class: style, x: `${at(from)}%`, width: `${at(to) - at(from)}%`, y: 5, height: 6 });
  const tick = (style, value, reach) =>
    h("line", {
      class: style,
      x1: `${at(value)}%`,
      x2: `${at(value)}%`,
      y1: 8 - reach,
      y2: 8 + reach,
    });
  return h(
    "svg.scale",
    { "aria-hidden": "true" },
    bar("track", -Infinity, Infinity),
    known(band) && bar("band", -band, band),
    tick("zero", 0, 3),
    limits.map((each) => tick("limit", each, 7)),
    known(change) && h("circle.pointer", { class: severity, cx: `${at(change)}%`, cy: 8, r: 5 }),
  );
}

export function scaleKey() {
  const sample = (mark, text) => h("small", h("svg.scale", { "aria-hidden": "true" }, mark), text);
  return h(
    "div.key",
    sample(h("circle.pointer", { cx: 8, cy: 8, r: 5 }), "change from the clean level"),
    sample(h("rect.band", { y: 5, width: 16, height: 6 }), "within error"),
    sample(h("line.limit", { x1: 8, x2: 8, y1: 1, y2: 15 }), "action limit"),
  );
}

export const indicatorLine = (indicator) =>
  h(
    "li.indicator",
    { key: indicator.name },
    h("span", words(indicator.name), indicator.state === "cannot_tell" && ": cannot tell"),
    h("span.change", symbol(indicator.severity), changeOf(indicator)),
    scale(indicator),
  );

function outlook({ expected, earliest, latest }) {
  const interval = latest ? `${day(earliest)} to ${day(latest)}` : `not before ${day(earliest)}`;
  return `At its limit about ${day(expected)} (80 %: ${interval})`;
}

function ageingOf(indicator) {
  const { change, per_year, end_of_life } = indicator.ageing ?? {};
  if (!known(per_year) || !indicator.ages) return null;
  const end = end_of_life ? ` New parts are needed about ${day(end_of_life.expected)}.` : "";
  const [soFar, rate] = [change, per_year].map((value) => changeOf(indicator, value));
  return h("small", `Ageing: ${soFar} so far, ${rate} a year.${end}`);
}

export function indicatorRow(indicator) {
  const { name, state, severity, value, baseline, series, forecast } = indicator;
  const inside = state === "normal" || state === "drifting";
  const level =
    known(value) && known(baseline) && `${figure(baseline, series)} → ${measure(value, series)}`;
  return h(
    "li.indicator",
    { key: name },
    h(
      "span.title",
      h("strong", { title: series.description }, words(name)),
      state !== "normal" && badge(STATES[state] ?? words(state), severity),
    ),
    h("span.change", changeOf(indicator)),
    scale(indicator),
    h(
      "small",
      [level, `limit ${limitOf(indicator)}`, inside && !forecast && "no trend"]
        .filter(Boolean)
        .join(" · "),
    ),
    inside && forecast && h("small", outlook(forecast)),
    indicator.narrowed_by && h("small", `Its error is wider than its limit. ${indicator.narrowed_by}`),
    ageingOf(indicator),
  );
}
