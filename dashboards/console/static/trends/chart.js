// One chart, drawn by uPlot. Dragging across it asks for that stretch.

import { figure, number } from "../core/format.js";
import { DAY, MINUTE, minute, zone } from "../core/time.js";
import { changeToShown, conversion, toShown } from "../core/units.js";

const { uPlot } = window;
const HEIGHT = 180;
const FIRST_WIDTH = 240; // fits any screen, until the chart's place on the page is measured
const GAP = 4; // times the neighbouring intervals

const TIME_LABELS = [
  [365 * DAY, "{YYYY}", null, null, null, null, null, null, 1],
  [28 * DAY, "{MMM}", "\n{YYYY}", null, null, null, null, null, 1],
  [DAY, "{D} {MMM}", "\n{YYYY}", null, null, null, null, null, 1],
  [MINUTE, "{HH}:{mm}", "\n{D} {MMM} {YYYY}", null, "\n{D} {MMM}", null, null, null, 1],
  [1, "{HH}:{mm}:{ss}", "\n{D} {MMM} {YYYY}", null, "\n{D} {MMM}", null, null, null, 1],
];

const styleOf = (name) => getComputedStyle(document.body).getPropertyValue(name);
const colour = (name) => () => styleOf(`--${name}`);

const decimalsOf = (step) => step.toFixed(8).replace(/0+$/, "").split(".")[1].length;

// The pointer's place is shared among the charts, but a drag belongs to one alone.
const SHARED_POINTER = { key: "trends", filters: { pub: (type) => type === "mousemove" } };

const STYLES = {
  low: { width: 0, class: "unlisted", points: { show: false } },
  high: { width: 0, class: "unlisted", points: { show: false } },
  measured: { stroke: colour("ink"), width: 1.25, points: { size: 3, space: 12 } },
  expected: { stroke: colour("expected"), width: 1.5, dash: [5, 3], points: { show: false } },
  clean: { stroke: colour("expected"), width: 2, points: { show: false } },
  limit: { stroke: colour("quiet"), width: 1, dash: [8, 4], points: { show: false } },
};

const COLOURS = 6; // --line-0 to --line-5; none is an alarm's
const DASHES = [undefined, [7, 3], [2, 3], [10, 3, 2, 3]];

const lineStyle = (style) =>
  STYLES[style] ?? {
    stroke: colour(`line-${style % COLOURS}`),
    dash: DASHES[Math.floor(style / COLOURS)],
    width: 1.75,
    points: { show: false },
  };

/** Series come at rates of their own, so a line breaks only where its own pause is unusually long. */
function withGaps(times, values) {
  const present = times.map((time, at) => [time, values[at]]).filter(([, value]) => value !== null);
  const pause = (at) => present[at]?.[0] - present[at - 1]?.[0] || 0;
  const points = present.flatMap((point, at) => {
    const usual = Math.max(pause(at - 1), pause(at + 1));
    return usual && pause(at) > GAP * usual ? [[point[0] - pause(at) / 2, null], point] : [point];
  });
  return [points.map(([time]) => time), points.map(([, value]) => value)];
}

export class Chart {
  element = Object.assign(document.createElement("div"), { className: "chart" });
  #marks = [];
  #stretch = [0, 1];
  #plot;
  #uplot;
  #observer = new ResizeObserver(([{ contentRect }]) => {
    if (contentRect.width) this.#uplot.setSize({ width: contentRect.width, height: HEIGHT });
  });

  constructor(plot, zoom) {
    this.#plot = plot;
    this.#uplot = new uPlot(this.#options(zoom), [[], ...plot.lines.map(() => [])], this.element);
    this.#observer.observe(this.element);
  }

  /** `marks` are `{ time, label }`, with `on` if one is only for the plot of that key. */
  show(fetched, stretch, marks) {
    const isHere = ({ time, on }) =>
      time >= stretch[0] && time <= stretch[1] && (!on || on === this.#plot.key);
    [this.#stretch, this.#marks] = [stretch, marks.filter(isHere)];
    const points = ({ times, values }) =>
      withGaps(times?.(fetched) ?? fetched.times_ms, this.#shown(values(fetched.series, fetched)));
    this.#uplot.setData(uPlot.join(this.#plot.lines.map(points)));
  }

  /** A plot's numbers are in the stored unit, and the chart is drawn in the plant's. */
  #shown(values) {
    const { series, isChange } = this.#plot;
    return values.map((value) => (isChange ? changeToShown : toShown)(value, series.unit));
  }

  close() {
    this.#observer.disconnect();
    this.#uplot.destroy();
  }

  #options(zoom) {
    const { lines, isChange } = this.#plot;
    const [limits, to] = [this.#shown(this.#plot.limits), conversion(this.#plot.series.unit)];
    const series = { unit: "", decimals: this.#plot.series.decimals + to.decimals };
    const faint = { stroke: colour("grid"), width: 1 };
    const axis = {
      stroke: colour("quiet"),
      font: `11px ${styleOf("font-family")}`,
      grid: faint,
      ticks: { show: false },
    };
    // With no pointer on the chart, the legend has the newest values.
    const pointed = (values, at) =>
      at === null ? values.filter(Number.isFinite).at(-1) : values[at];
    const spelt = (u, _, index, at) => figure(pointed(u.data[index], at), series);
    const range = (_, low, high) => {
      const ends = [low, high, ...(isChange ? [0, ...limits] : [])].filter(Number.isFinite);
      return ends.length ? uPlot.rangeNum(Math.min(...ends), Math.max(...ends), 0.1, true) : [0, 1];
    };
    function selected(u) {
      const { left, width } = u.select;
      if (width > 4) zoom(u.posToVal(left, "x"), u.posToVal(left + width, "x"));
      u.setSelect({ width: 0, height: 0 }, false);
    }
    return {
      width: FIRST_WIDTH,
      height: HEIGHT,
      ms: 1,
      padding: [16, 18, 0, 0],
      tzDate: (time) => uPlot.tzDate(new Date(time), zone),
      scales: { x: { range: () => this.#stretch }, y: { range } },
      axes: [
        { ...axis, values: TIME_LABELS, size: 36, space: 60 },
        {
          ...axis,
          size: 54,
          space: 26,
          values: (_, ticks, _axis, _space, step) =>
            ticks.map((tick) => number(tick, decimalsOf(step))),
        },
      ],
      series: [
        {
          label: "At",
          value: (u, _, index, at) => (u.data[0].length ? minute(pointed(u.data[0], at)) : "–"),
        },
        ...lines.map(({ label, style }) => ({ label, value: spelt, ...lineStyle(style) })),
      ],
      bands: lines[0].style === "low" ? [{ series: [2, 1], fill: colour("shade") }] : [],
      legend: {
        markers: {
          dash: (_, index) => (index && lineStyle(lines[index - 1].style).dash ? "dashed" : "solid"),
        },
      },
      cursor: {
        y: false,
        points: { show: false },
        sync: SHARED_POINTER,
        drag: { setScale: false },
        bind: { dblclick: () => null },
      },
      hooks: { setSelect: [selected], draw: [(u) => this.#annotate(u)] },
    };
  }

  #annotate(u) {
    const { ctx, bbox } = u;
    const ratio = uPlot.pxRatio;
    const rule = (x1, y1, x2, y2, dash) => {
      ctx.setLineDash(dash.map((length) => length * ratio));
      ctx.stroke(new Path2D(`M${x1} ${y1}L${x2} ${y2}`));
    };
    ctx.save();
    ctx.strokeStyle = ctx.fillStyle = styleOf("--quiet");
    Object.assign(ctx, { lineWidth: ratio, textAlign: "right", textBaseline: "bottom" });
    ctx.font = `${11 * ratio}px ${styleOf("font-family")}`;
    for (const y of this.#shown(this.#plot.limits).map((limit) => u.valToPos(limit, "y", true))) {
      if (y >= bbox.top && y <= bbox.top + bbox.height)
        rule(bbox.left, y, bbox.left + bbox.width, y, [8, 4]);
    }
    let free = 0;
    for (const { time, label } of this.#marks) {
      const x = u.valToPos(time, "x", true);
      rule(x, 2 * ratio, x, bbox.top + bbox.height, [2, 3]);
      if (x - ctx.measureText(`${label}  `).width > free)
        ctx.fillText(`${label} `, x, bbox.top - ratio);
      free = x;
    }
    ctx.restore();
  }
}
