// One chart for each indicator, with a line for each of several assets.

import { get } from "../core/api.js";
import { h } from "../core/dom.js";
import { capital, unit, words } from "../core/format.js";
import { live } from "../core/live.js";
import { DAY, MINUTE } from "../core/time.js";
import { button, empty, panel } from "../parts/widgets.js";
import { Chart } from "./chart.js";

const SPANS = [
  ["Month", 30 * DAY],
  ["6 months", 183 * DAY],
  ["Year", 365 * DAY],
  ["3 years", 1096 * DAY],
];
const MOST_LINES = 24;

function plotOf(assets, name) {
  const having = assets.filter((asset) => name in asset.indicators);
  const { series, indicators } = live.kinds.get(assets[0].kind);
  const limits = new Set(having.map((asset) => asset.indicators[name].limit));
  const line = (asset) => ({
    label: asset.name,
    style: assets.indexOf(asset), // so that it looks the same in every chart
    times: (fetched) => fetched[asset.name].times_ms,
    values: (_, fetched) => fetched[asset.name].series[`${name}_change`].mean,
  });
  return {
    key: JSON.stringify([name, having.map((asset) => asset.name)]),
    title: words(name),
    unit: `${unit(series[`${name}_change`].unit)} from clean`,
    series: series[`${name}_change`],
    lines: having.map(line),
    limits: limits.size === 1 && indicators[name].worse ? [...limits] : [],
    isChange: true,
  };
}

export class Overlay {
  #redraw;
  #assets = [];
  #more = 0;
  #names = [];
  #stretch = { span: 183 * DAY };
  #plots = null;
  #charts = new Map();
  #asked = null;
  #problem = null;

  constructor(redraw) {
    this.#redraw = redraw;
  }

  follow(assets, names) {
    [this.#assets, this.#names] = [assets.slice(0, MOST_LINES), names];
    this.#more = assets.length - this.#assets.length;
    this.#fetch();
  }

  close() {
    [this.#asked, this.#assets] = [null, []];
    for (const chart of this.#charts.values()) chart.close();
  }

  #choose(stretch) {
    this.#stretch = stretch;
    this.#fetch();
    this.#redraw();
  }

  async #fetch() {
    const assets = this.#assets;
    const judged = assets.filter(({ time, baseline }) => time && baseline);
    if (!judged.length) return;
    const end = this.#stretch.end ?? Math.max(...judged.map(({ time }) => Date.parse(time))) + 1;
    const start = end - this.#stretch.span;
    const age = Math.floor(Date.now() / MINUTE);
    const asked = JSON.stringify([this.#stretch, Math.floor(end / DAY), judged.length, age]);
    if (asked === this.#asked) return;
    this.#asked = asked;
    const query = {
      name: this.#names.map((name) => `${name}_change`),
      start: new Date(start).toISOString(),
      end: new Date(end).toISOString(),
      points: Math.min(400, Math.ceil(this.#stretch.span / DAY)),
    };
    const one = async ({ name }) => [name, await get("series", { ...query, asset: name })];
    const answers = await Promise.all(assets.map(one)).catch((error) => error);
    if (asked !== this.#asked) return;
    this.#problem = answers instanceof Error && capital(answers.message);
    if (this.#problem) this.#asked = null;
    else {
      const first = Math.min(...answers.map(([, { times_ms }]) => times_ms[0] ?? end - DAY));
      this.#plots = this.#names.map((name) => plotOf(assets, name));
      for (const plot of this.#plots)
        this.#chart(plot).show(Object.fromEntries(answers), [Math.max(start, first), end], []);
    }
    this.#redraw();
  }

  #chart(plot) {
    const zoom = (start, end) =>
      this.#choose({ span: Math.max(Math.round(end - start), 2 * DAY), end: Math.round(end) });
    if (!this.#charts.has(plot.key)) this.#charts.set(plot.key, new Chart(plot, zoom));
    return this.#charts.get(plot.key);
  }

  view() {
    const problem = this.#problem && h("p.problem.verdict", this.#problem);
    if (!this.#plots) {
      const waiting = this.#asked ? "Loading…" : "None of them has a baseline yet.";
      return panel("Trends", problem || empty(waiting));
    }
    const spans = SPANS.map(([text, span]) =>
      button(text, () => this.#choose({ span }), {
        "aria-pressed": String(span === this.#stretch.span && !this.#stretch.end),
      }),
    );
    const figure = (plot) =>
      h(
        "figure",
        { key: plot.key },
        h("figcaption", h("strong", plot.title), " ", h("small", plot.unit)),
        this.#chart(plot).element,
      );
    const cut = this.#more > 0 && `The first ${MOST_LINES} are drawn. `;
    return panel(
      "Trends",
      [
        h("div.controls", h("div.joined", { role: "group", "aria-label": "The latest" }, spans)),
        problem,
        h("div.charts.few", this.#plots.map(figure)),
      ],
      h("small", cut, "A dashed level is the action limit. Choose a name to hide its line"),
    );
  }
}
