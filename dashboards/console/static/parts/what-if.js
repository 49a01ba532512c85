// The form in which a person supposes another water or duty, and the asking that goes with it.

import { Disconnected, get } from "../core/api.js";
import { h } from "../core/dom.js";
import { capital, converted, known, number, unit } from "../core/format.js";
import { toStored } from "../core/units.js";
import { badge, field, noteList, panel } from "./widgets.js";

/** A table's column of numbers that are in a stored unit. */
export const measured = (title, stored, key, decimals) => [
  [title, stored && h("small", unit(stored))],
  (row) => converted(row[key], stored, decimals),
  "numeric",
];

/** The same for a number that is read as it is, such as money. */
export const numeric = (title, label, key, decimals, spell = number) => [
  [title, h("small", label)],
  (row) => spell(row[key], decimals),
  "numeric",
];

export const warned = (warnings) =>
  warnings.map((text) => h("p.verdict", badge("Warning", "warning"), ` ${capital(text)}.`));

export const assumptionsPanel = (lines) =>
  lines.length > 0 && panel("Assumptions", noteList(lines));

/** An asset's what-if: `today` is the answer with nothing supposed, and `shown` the latest. */
export class Question {
  supposed = {};
  today = null;
  shown = null;
  problem = null;
  unanswered = false;
  #turn = 0;

  get supposing() {
    return Object.keys(this.supposed).length > 0;
  }

  async ask(asset, supposed = this.supposed) {
    const mine = ++this.#turn;
    const answer = await get("what-if", { asset, ...supposed }).catch((error) => error);
    if (mine !== this.#turn) return;
    const failed = answer instanceof Error;
    this.supposed = supposed;
    this.unanswered = answer instanceof Disconnected;
    [this.shown, this.problem] = failed ? [null, capital(answer.message)] : [answer, null];
    if (!failed && !this.supposing) this.today = answer;
  }
}

/** Each of `inputs` is `[name, label, stored unit, today's value]`. `more` are further fields. */
export function whatIfPanel(inputs, more, suppose, problem) {
  const units = new Map(inputs.map(([name, , stored]) => [name, stored]));
  const stored = ([name, text]) => [name, units.has(name) ? toStored(+text, units.get(name)) : text];
  function onsubmit(event) {
    event.preventDefault();
    const filled = [...new FormData(event.target)].filter(([, text]) => text);
    suppose(Object.fromEntries(filled.map(stored)));
  }
  const input = ([name, label, from, usual]) => {
    const placeholder = known(usual) ? converted(usual, from, 1).replaceAll(",", "") : null;
    const control = h("input", { name, type: "number", step: "any", placeholder });
    return field(from ? `${label}, ${unit(from)}` : label, control);
  };
  const form = h(
    "form.what-if",
    { onsubmit, onreset: () => suppose({}) },
    inputs.map(input),
    more,
    h(
      "div.actions",
      h("button.primary", "Compare"),
      h("button", { type: "reset" }, "Back to today"),
    ),
    h("p.problem", { role: "alert" }, problem),
  );
  return panel("What if", form, h("small", "What is left empty stays as it is today"));
}
