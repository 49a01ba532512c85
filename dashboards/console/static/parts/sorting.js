// A table that is sorted by the column whose heading was last chosen.

import { h } from "../core/dom.js";
import { button, select, table } from "./widgets.js";

/** Of two texts, two numbers, or two lists of numbers. */
function compare(one, other) {
  if (typeof one === "string") return one.localeCompare(other, "en", { numeric: true });
  const [left, right] = [[one].flat(), [other].flat()];
  const at = left.findIndex((each, place) => each !== right[place]);
  return at < 0 ? 0 : Math.sign(left[at] - right[at]);
}

export class Sorting {
  #title;
  #way = 1;
  #redraw;

  constructor(title, redraw) {
    [this.#title, this.#redraw] = [title, redraw];
  }

  #choose(title) {
    [this.#title, this.#way] = [title, title === this.#title ? -this.#way : 1];
    this.#redraw();
  }

  /** A column is `{ title, below, cell(row), by(row), style }`. A row whose `by` is null is last. */
  table(columns, rows, keyOf) {
    const { by } = columns.find(({ title }) => title === this.#title) ?? columns[0];
    const sorted = [...rows].sort((a, b) => {
      const [one, other] = [by(a), by(b)];
      if (one === null || other === null) return (one === null) - (other === null);
      return this.#way * compare(one, other);
    });
    const headed = columns.map(({ title, below, cell, by: sortable, style }) => {
      const heading = sortable ? button(title, () => this.#choose(title), { class: "sort" }) : title;
      const sort = title === this.#title && (this.#way > 0 ? "ascending" : "descending");
      return [[heading, below && h("small", below)], cell, style, { "aria-sort": sort }];
    });
    // A phone shows no headings, so it has a list of them.
    const titles = columns.filter((column) => column.by).map(({ title }) => [title, title]);
    const onchange = ({ target }) => this.#choose(target.value);
    return [
      h("label.sort-by", "Sort by ", select({ onchange }, titles, this.#title)),
      table(headed, sorted, "", (row) => ({ key: keyOf(row) })),
    ];
  }
}
