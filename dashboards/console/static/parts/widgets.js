// The small pieces that every page is made of.

import { h } from "../core/dom.js";
import { findAsset } from "../core/live.js";

// Each severity has a shape of its own, so that none is known by its colour alone.
const SHAPES = {
  critical: "M8 .5 15.5 8 8 15.5.5 8z",
  warning: "M8 1 15.7 14.5H.3z",
};

export function symbol(severity, place = {}) {
  if (!severity) return null;
  const stroke = severity === "critical" ? "M8 4.5v4M8 11v.2" : "M8 6v3.5M8 12v.2";
  return h(
    "svg.symbol",
    {
      class: severity,
      viewBox: "0 0 16 16",
      width: 16,
      height: 16,
      "aria-hidden": "true",
      ...place,
    },
    h("path.shape", { d: SHAPES[severity] }),
    h("path.stroke", { d: stroke }),
  );
}

/** With no severity it is grey. */
export const badge = (text, severity) =>
  h("span.badge", { class: severity }, symbol(severity), text);

export const isActive = (alarm) => ["unacknowledged", "acknowledged"].includes(alarm.state);
export const unanswered = (alarm) => ["unacknowledged", "returned"].includes(alarm.state);

export const needsAttention = (alarm) => isActive(alarm) || unanswered(alarm);

export const route = (section, name) => `#/${section}/${encodeURIComponent(name)}`;

/** An asset that has left the plant file has no page. */
export function assetLink(name) {
  return findAsset(name) ? h("a", { href: route("assets", name) }, name) : name || "Plant";
}

export const button = (text, onclick, props = {}) =>
  h("button", { type: "button", key: text, onclick, ...props }, text);

export const heading = (title, line, ...actions) =>
  h("div.heading", h("div", h("h1", title), line && h("p.quiet", line)), h("div.actions", actions));

export const panel = (title, body, aside) =>
  h("section.panel", { key: title, "aria-label": title }, h("header", h("h2", title), aside), body);

export const empty = (text) => h("p.empty", text);

export const list = (items, otherwise) => (items.length ? h("ul.rows", items) : empty(otherwise));

export const notFound = (what) =>
  heading("Not found", [
    `There is no such ${what}. `,
    h("a", { href: "#/" }, "Go to the overview"),
  ]);

/** Pairs of a label and its value. */
export const facts = (pairs) =>
  h(
    "dl.facts",
    pairs.filter(Boolean).map(([label, value]) => h("div", h("dt", label), h("dd", value))),
  );

/** Triples of an address, its text, and whether it is the current one. */
export const tabs = (label, links) =>
  h(
    "nav.tabs",
    { "aria-label": label },
    links.map(([href, text, on]) =>
      h("a", { href, key: href, "aria-current": on && "page" }, text),
    ),
  );

/** A heading as plain text, for a phone, which shows it above each cell. */
const plainly = (title) =>
  [title]
    .flat()
    .filter(Boolean)
    .map((part) => (part.children ? plainly(part.children) : part))
    .join(", ");

/** A column is `[title, cell(row), class, its heading's props]`. `props(row)` gives a row its key or class. */
export function table(columns, rows, otherwise, props = (row) => ({ key: row.id })) {
  if (!rows.length) return empty(otherwise);
  const cells = (row) =>
    columns.map(([title, cell, style]) =>
      h("td", { class: style, "data-heading": plainly(title) }, cell(row)),
    );
  const titles = columns.map(([title, , style, more]) =>
    h("th", { scope: "col", class: style, ...more }, title),
  );
  const body = rows.map((row) => h("tr", props(row), cells(row)));
  return h(
    "div.scrolls",
    { class: columns.length > 3 && "stacks" },
    h("table", h("thead", h("tr", titles)), h("tbody", body)),
  );
}

export const field = (label, control, hint) =>
  h("label.field", { key: label }, h("span", label), control, hint && h("small", hint));

/** Options are pairs of a value and its text. */
export const select = (props, options, chosen) =>
  h(
    "select",
    props,
    options.map(([value, text]) =>
      h("option", { value, key: value, selected: value === chosen }, text),
    ),
  );

/** The service's notes as a list. They put a plant file's keys between backticks. */
export function noteList(lines) {
  const marked = (line) => line.split("`").map((part, at) => (at % 2 ? h("code", part) : part));
  return h(
    "ul.notes",
    lines.map((line) => h("li", marked(line))),
  );
}
