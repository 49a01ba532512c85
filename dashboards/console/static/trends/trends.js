// An asset's charts over one stretch of time. Each zoom fetches that stretch afresh.

import { address, get } from "../core/api.js";
import { h } from "../core/dom.js";
import { capital, words } from "../core/format.js";
import { live } from "../core/live.js";
import { DAY, HOUR, MINUTE, minute } from "../core/time.js";
import { newestTime, readingOf } from "../diagrams/reading.js";
import { causeOf } from "../parts/alarm.js";
import { button, empty, panel, select } from "../parts/widgets.js";
import { Chart } from "./chart.js";
import { comparedPlots, indicatorPlots, seriesPlot } from "./plots.js";

const POINTS = 500;
const [SHORTEST, LONGEST] = [MINUTE, 3660 * DAY];
const SPANS = [
  ["Hour", HOUR],
  ["Day", DAY],
  ["Week", 7 * DAY],
  ["Month", 30 * DAY],
  ["6 months", 183 * DAY],
  ["Year", 365 * DAY],
];

/** The twin starts from the datasheet, which can be so far off that it would set the axis. */
function hideUntuned({ series, times_ms, bucket_ms }, { baseline }) {
  if (!baseline) return;
  const start = Date.parse(baseline[0]);
  const untuned = (at) => times_ms[at] + bucket_ms > start && times_ms[at] < start + DAY;
  for (const [name, each] of Object.entries(series)) {
    if (name.startsWith("expected_"))
      each.mean = each.mean.map((value, at) => (untuned(at) ? null : value));
  }
}

export class Trends {
  #redraw;
  #asset;
  #marks = [];
  #charts = new Map();
  #added = [];
  /** What the user chose. With no `end`, the charts follow the newest reading. */
  #choice = {};
  #shown = null;
  #asked = null;
  #fetchedAt = 0;
  #problem = null;

  constructor(redraw) {
    this.#redraw = redraw;
  }

  follow(asset, events) {
    const alarms = live.alarms.filter((alarm) => alarm.asset === asset.name);
    this.#asset = asset;
    this.#marks = [
      ...events.map(({ time, type }) => ({ time: Date.parse(time), label: words(type) })),
      ...asset.cleanings
        .filter(({ recorded }) => !recorded)
        .map(({ time }) => ({ time: Date.parse(time), label: "Cleaning" })),
      ...alarms.map((alarm) => ({
        time: Date.parse(alarm.raised_at),
        label: causeOf(alarm),
        on: alarm.indicator,
      })),
    ].sort((a, b) => a.time - b.time);
    this.#fetch();
  }

  close() {
    this.#asked = this.#asset = null;
    for (const chart of this.#charts.values()) chart.close();
  }

  get #span() {
    const { baseline, rows } = this.#asset;
    return this.#choice.span ?? (baseline ? 183 * DAY : rows > 48 ? 30 * DAY : DAY);
  }

  get #groups() {
    const asset = this.#asset;
    return [
      ["Measured against expected", comparedPlots(asset)],
      ["Indicators, with their bands of error", asset.baseline ? indicatorPlots(asset) : []],
      ["Added", this.#added.map((name) => seriesPlot(asset, name))],
    ].filter(([, plots]) => plots.length);
  }

  async #fetch() {
    const newest = this.#asset && newestTime(this.#asset);
    if (!newest) return;
    const [span, pinned] = [this.#span, this.#choice.end];
    const plots = this.#groups.flatMap(([, each]) => each);
    const name = [...new Set(plots.flatMap((plot) => plot.names))];
    const end = Math.round(pinned ?? newest + 1);
    const start = Math.max(0, Math.round(end - span));
    // The same picture is not fetched again, except now and then, for data that came late.
    const picture = JSON.stringify([
      span,
      pinned ?? Math.floor((end * POINTS) / span),
      name,
      this.#marks,
    ]);
    if (picture === this.#asked && Date.now() - this.#fetchedAt < MINUTE) return;
    [this.#asked, this.#fetchedAt] = [picture, Date.now()];
    // Over months, buckets of whole days keep day and night from making a comb of the line.
    const points = span < 90 * DAY ? POINTS : Math.min(POINTS, Math.ceil(span / DAY));
    const iso = (time) => new Date(time).toISOString();
    const query = { asset: this.#asset.name, name, start: iso(start), end: iso(end), points };
    const fetched = await get("series", query).catch((error) => error);
    if (picture !== this.#asked) return;
    this.#problem = fetched instanceof Error && capital(fetched.message);
    if (this.#problem) this.#asked = null;
    else {
      hideUntuned(fetched, this.#asset);
      // A young plant's readings fill the chart, and are not squeezed against its edge.
      const first = pinned ? start : Math.min(fetched.times_ms[0] ?? start, end - SHORTEST);
      this.#shown = { query, stretch: [Math.max(start, first), end] };
      for (const plot of plots) this.#chart(plot).show(fetched, this.#shown.stretch, this.#marks);
    }
    this.#redraw();
  }

  #chart(plot) {
    if (!this.#charts.has(plot.key))
      this.#charts.set(plot.key, new Chart(plot, (...ends) => this.#zoom(...ends)));
    return this.#charts.get(plot.key);
  }

  #choose(choice) {
    this.#choice = choice;
    this.#fetch();
    this.#redraw();
  }

  #zoom(start, end) {
    const span = Math.min(LONGEST, Math.max(SHORTEST, end - start));
    this.#choose({ span, end: end > newestTime(this.#asset) ? undefined : Math.max(end, span) });
  }

  #controls() {
    const { query, stretch } = this.#shown;
    const [start, end] = stretch;
    const step = (text, from, to) =>
      button(text, () => this.#zoom(start + from * (end - start), end + to * (end - start)));
    const { baseline } = this.#asset;
    const age = baseline && newestTime(this.#asset) - Date.parse(baseline[0]);
    const life = age > 183 * DAY ? [["Life", Math.min(LONGEST, Math.ceil(age / DAY) * DAY)]] : [];
    const spans = [...SPANS, ...life].map(([text, span]) =>
      button(text, () => this.#choose({ span }), {
        "aria-pressed": String(span === this.#span && !this.#choice.end),
      }),
    );
    // Zooming in on the present keeps the present in view.
    const closer = this.#choice.end ? [0.25, -0.25] : [0.5, 0];
    return h(
      "div.controls",
      h("div.joined", { role: "group", "aria-label": "The latest" }, spans),
      h(
        "div.joined",
        step("Earlier", -0.5, -0.5),
        step("Zoom in", ...closer),
        step("Zoom out", -0.5, 0.5),
        step("Later", 0.5, 0.5),
      ),
      this.#adder(),
      h(
        "a",
        { href: address("series.csv", { ...query, points: 10_000 }), download: "series.csv" },
        `Download CSV${live.plant.units === "metric" ? "" : " (metric)"}`,
      ),
    );
  }

  #adder() {
    const { signals, outputs } = this.#asset.declaration;
    const plotted = this.#groups.flatMap(([, plots]) => plots.flatMap((plot) => plot.names));
    const others = [...Object.keys(signals), ...outputs]
      .filter(
        (name) =>
          !plotted.includes(name) &&
          (readingOf(this.#asset, name)?.source ?? "assumed") !== "assumed",
      )
      .map((name) => [name, words(name)]);
    const onsubmit = (event) => {
      event.preventDefault();
      this.#added.push(new FormData(event.target).get("name"));
      this.#choose(this.#choice);
    };
    const choice = select({ name: "name", "aria-label": "Another series" }, others);
    return others.length > 0 && h("form.joined", { onsubmit }, choice, h("button", "Add"));
  }

  view() {
    const problem = this.#problem && h("p.problem.verdict", this.#problem);
    if (!this.#shown) {
      return panel(
        "Trends",
        problem || empty(newestTime(this.#asset) ? "Loading…" : "No readings yet."),
      );
    }
    const figure = (plot) =>
      h(
        "figure",
        { key: plot.key },
        h("figcaption", h("strong", plot.title), " ", h("small", plot.unit)),
        this.#chart(plot).element,
      );
    const groups = this.#groups.map(([title, plots]) =>
      h(
        "div.charts",
        { key: title, class: [2, 4].includes(plots.length) && "pairs" },
        h("h3", title),
        plots.map(figure),
      ),
    );
    const stretch = h(
      "small",
      h("span.stretch", this.#shown.stretch.map(minute).join(" to ")),
      " · drag across a chart to zoom",
    );
    return panel("Trends", [this.#controls(), problem, groups], stretch);
  }
}
