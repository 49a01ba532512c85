// An asset's process diagram, with live values at their places.
//
// A layout is a function of `has(signal or indicator)`. On a sheet 760 wide, it gives:
//   pipes     SVG paths, each ending in an arrow; `shafts` likewise, without
//   parts     { shape, at, label, labelAt, turn, watch }: `watch` matches its indicators' names,
//             and `shape` is a name in shapes.js, or a symbol of its own in the same form
//   callouts  [x, y, title, ...rows]: a row is a series' name, or [name, label]

import { h } from "../core/dom.js";
import { figure, known, unit, words } from "../core/format.js";
import { kindOf } from "../core/kinds.js";
import { symbol } from "../parts/widgets.js";
import { readingOf } from "./reading.js";
import { SHAPES } from "./shapes.js";

const WIDTH = 760;
const LINE = 20;

/** The series that best sum an asset up, the most telling first. */
export function headlineOf(asset, { outputs }) {
  return [...new Set([...(kindOf(asset).headline ?? []), ...outputs])];
}

/** For a kind with no drawing: what is measured goes in, and what is computed comes out. */
function plainLayout({ title, declaration }) {
  const labelled = (names) => names.map((name) => [name, words(name)]);
  const [signals, outputs] = [Object.keys(declaration.signals), declaration.outputs];
  return {
    height: 170 + LINE * Math.max(signals.length, outputs.length),
    pipes: ["M20 60H305", "M455 60H740"],
    parts: [{ shape: "unit", at: [380, 60], label: title, watch: /./ }],
    callouts: [
      [20, 150, "Measured", ...labelled(signals)],
      [455, 150, "Computed", ...labelled(outputs)],
    ],
  };
}

function part({ shape, at: [x, y], label, labelAt, turn = 0, watch }, indicators) {
  const [outline, detail, half] = Array.isArray(shape) ? shape : SHAPES[shape];
  const own = indicators.filter(({ name, role }) => role === "health" && watch?.test(name));
  const severity = ["critical", "warning"].find((level) =>
    own.some((each) => each.severity === level),
  );
  const [dx, dy] = labelAt ?? [0, half + 17];
  return h(
    "g.part",
    { class: severity, transform: `translate(${x} ${y})` },
    h(
      "g",
      { transform: `rotate(${turn})` },
      h("path.outline", { d: outline }),
      h("path.detail", { d: detail }),
    ),
    h("text", { x: dx, y: dy }, label),
    symbol(severity, { x: -11, y: -11, width: 22, height: 22 }),
  );
}

function row({ name, label, series, source, value, expected, severity, remark }, x, y) {
  return h(
    "text.reading",
    { x, y, class: severity, key: name },
    h("title", `${words(name)} (${source})`),
    label && h("tspan.aside", `${label} `),
    h("tspan.value", figure(value, series)),
    h("tspan.aside", ` ${unit(series.unit)}`),
    known(expected) && h("tspan.aside", ` (${figure(expected, series)})`),
    remark && h("tspan.remark", ` ${remark}`),
  );
}

function calloutsOf(callouts, asset) {
  const readingsOf = (rows) =>
    rows
      .map((each) => [each].flat())
      .map(([name, label]) => ({ ...readingOf(asset, name), label }))
      .filter(({ name }) => name);
  return callouts
    .map(([x, y, title, ...rows]) => ({ x, y, title, readings: readingsOf(rows) }))
    .filter(({ readings }) => readings.length);
}

/** A callout as text, for a screen on which the drawing's own would be too small. */
function stream({ title, readings }) {
  const line = ({ name, series, value, expected, severity, remark }) =>
    h(
      "div",
      h("dt", words(name)),
      h(
        "dd",
        { class: severity },
        h("strong", figure(value, series)),
        ` ${unit(series.unit)}`,
        known(expected) && h("span.quiet", ` (${figure(expected, series)})`),
        remark && h("em", ` ${remark}`),
      ),
    );
  return h("div", { key: title }, h("h3", title), h("dl", readings.map(line)));
}

function callout({ x, y, title, readings }) {
  const lines = readings.map((reading, at) => row(reading, x, y + LINE * (at + 1)));
  return h("g.callout", { key: title }, h("text.stream", { x, y }, title), lines);
}

export function diagram(asset, indicators) {
  const has = (name) => name in asset.declaration.signals || name in asset.indicators;
  const {
    height,
    pipes,
    shafts = [],
    parts,
    callouts,
  } = kindOf(asset).layout?.(has) ?? plainLayout(asset);
  const arrow = {
    id: "arrow",
    viewBox: "0 0 8 8",
    refX: 7,
    refY: 4,
    markerWidth: 4.5,
    markerHeight: 4.5,
  };
  const [filled, old] = [calloutsOf(callouts, asset), asset.state === "no_data" && "old"];
  const drawing = h(
    "svg.diagram",
    {
      class: old,
      viewBox: `0 0 ${WIDTH} ${height}`,
      role: "group",
      "aria-label": `Process diagram of ${asset.name}`,
    },
    h("marker", { ...arrow, orient: "auto" }, h("path", { d: "M0 0L8 4 0 8z" })),
    shafts.map((d) => h("path.shaft", { d })),
    pipes.map((d) => h("path.pipe", { d, "marker-end": "url(#arrow)" })),
    parts.filter(Boolean).map((each) => part(each, indicators)),
    filled.map(callout),
  );
  return [drawing, h("div.streams", { class: old }, filled.map(stream))];
}
