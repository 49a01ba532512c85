// The log sheet: a field for each tag of the plant file, and the entries so far.

import { get, post, remove } from "../core/api.js";
import { h } from "../core/dom.js";
import { count, superscripts, words } from "../core/format.js";
import { changed, live } from "../core/live.js";
import { fromField, minute, toField, zone } from "../core/time.js";
import { history } from "../parts/audit.js";
import { ask, say } from "../parts/dialog.js";
import { asOperator, operatorButton } from "../parts/sign-in.js";
import * as ui from "../parts/widgets.js";
import { readTyped } from "./typed.js";

const AT_A_TIME = 10;
const STATES = [
  ["", "Not read"],
  ["1", "Running"],
  ["0", "Stopped"],
];

/** A meter that counts in steps, such as "10 L", shows how many. */
const unitOf = ({ unit }) => superscripts(/^\d/.test(unit) ? `× ${unit}` : unit);

function labelOf(field) {
  const name = `${words(field.signal)}${field.type === "total" ? " meter" : ""}`;
  return field.unit ? `${name}, ${unitOf(field)}` : name;
}

const blank = () => ({ typed: {}, time: "", note: "", corrects: null });

/** What is typed is kept while other pages are looked at, until it is saved. */
let draft = blank();

export class LogSheet {
  #redraw;
  #limit = AT_A_TIME;
  /** By tag: `{ text, impossible }`, for the values as they now are. */
  #queries = new Map();
  #problem = null;
  #saving = false;
  /** A new key gives the form new fields, which then show the draft. */
  #key = 0;

  constructor(redraw) {
    this.#redraw = redraw;
  }

  load() {
    return get("log-sheet", { limit: this.#limit });
  }

  #begin(next) {
    [draft, this.#queries, this.#problem] = [next, new Map(), null];
    this.#key += 1;
    this.#redraw();
  }

  #correct(entry) {
    const typed = Object.entries(entry.values).map(([tag, value]) => [tag, String(value)]);
    const { time, note } = entry;
    this.#begin({ typed: Object.fromEntries(typed), time: toField(time), note, corrects: entry });
    window.scrollTo(0, 0);
  }

  /** A query was about the values as they stood, so a change has them all checked again. */
  #edited(tag) {
    if (!this.#queries.size) return;
    this.#queries.delete(tag);
    for (const query of this.#queries.values()) query.old = true;
    this.#problem = null;
    this.#redraw();
  }

  get #confirming() {
    const queries = [...this.#queries.values()];
    return queries.length > 0 && queries.every(({ impossible, old }) => !impossible && !old);
  }

  async #save(fields) {
    const filled = fields.filter(({ tag }) => draft.typed[tag]?.trim?.());
    const read = filled.map(({ tag }) => ({ tag, ...readTyped(draft.typed[tag]) }));
    const unread = read.filter(({ problem }) => problem);
    if (unread.length)
      return this.#ask(unread.map(({ tag, problem }) => ({ tag, text: problem, impossible: true })));
    const { corrects, time, note } = draft;
    const moved = time && time !== (corrects && toField(corrects.time));
    const order = {
      values: Object.fromEntries(read.map(({ tag, value }) => [tag, value])),
      time: moved ? fromField(time) : undefined,
      note,
      confirmed: this.#confirming,
    };
    try {
      const saved = await post(`log-sheet/entries${corrects ? `/${corrects.id}` : ""}`, order);
      say(`Saved ${count(read.length, "reading")} of ${minute(saved.time)}.`);
      this.#begin(blank());
      await changed();
    } catch (error) {
      if (error.answer?.queries) this.#ask(error.answer.queries);
      else this.#problem = `Not saved: ${error.message}`;
    }
  }

  #ask(queries) {
    this.#queries = new Map(queries.map((query) => [query.tag, query]));
    const what = queries.length > 1 ? `the ${queries.length} marked values` : "the marked value";
    this.#problem = `Not saved yet. ${this.#confirming ? "Check" : "Correct"} ${what}.`;
    this.#redraw();
    document.querySelector(".sheet [aria-invalid]")?.focus();
  }

  #field(field) {
    const { tag, type } = field;
    const [query, typed] = [this.#queries.get(tag), draft.typed[tag]];
    const props = {
      "aria-invalid": query && "true",
      oninput: ({ target }) => {
        draft.typed[tag] = target.value;
        this.#edited(tag);
      },
      // On a phone this key is "next", and must not save half a round.
      onkeydown: (event) => {
        if (event.key !== "Enter") return;
        event.preventDefault();
        const controls = [...event.target.form.elements].filter((each) => each.type !== "fieldset");
        controls[controls.indexOf(event.target) + 1]?.focus();
      },
    };
    const keys = { inputmode: "decimal", enterkeyhint: "next", autocomplete: "off", maxlength: 24 };
    return h(
      "label.field",
      { key: tag, class: query && (query.impossible ? "critical" : "warning") },
      h("span", labelOf(field)),
      type === "state"
        ? ui.select(props, STATES, typed)
        : h("input", { ...props, ...keys, value: typed }),
      h("small", tag),
      query && h("span.query", ui.symbol(query.impossible ? "critical" : "warning"), query.text),
    );
  }

  #form(fields) {
    const onsubmit = async (event) => {
      event.preventDefault();
      if (this.#saving) return;
      this.#saving = true;
      await asOperator(() => this.#save(fields));
      this.#saving = false;
      this.#redraw();
    };
    const kept = (name, props) =>
      h("input", {
        ...props,
        value: draft[name],
        oninput: ({ target }) => {
          draft[name] = target.value;
          if (name === "time") this.#edited();
        },
      });
    const assets = [...new Set(fields.map(({ asset }) => asset))];
    const section = (asset) =>
      h(
        "fieldset",
        { key: asset },
        h("legend", asset),
        fields.filter((field) => field.asset === asset).map((field) => this.#field(field)),
      );
    const time = kept("time", { type: "datetime-local", min: "1970-01-02T00:00" });
    const save = draft.corrects ? "Save the correction" : "Save";
    return h(
      "form.sheet",
      { key: this.#key, onsubmit },
      h("div", ui.field(`When (${zone})`, time, !draft.corrects && "If it is left empty, now.")),
      assets.map(section),
      ui.field("Note", kept("note", { maxlength: 2000 })),
      h("p.problem", { role: "alert" }, this.#problem),
      h(
        "div.actions",
        h(
          "button.primary",
          { disabled: live.disconnected },
          this.#confirming ? "The values are right: save" : save,
        ),
        ui.button(draft.corrects ? "Cancel" : "Clear", () => this.#begin(blank())),
      ),
    );
  }

  #entry(entry, fields) {
    const withdraw = () =>
      ask({
        title: `Withdraw the entry of ${minute(entry.time)}`,
        text: "Its readings leave the store, and the twin recomputes. The audit trail keeps them.",
        confirm: "Withdraw",
        submit: () => remove(`log-sheet/entries/${entry.id}`),
        done: "Withdrawn.",
      });
    const spelt = (field, value) =>
      field.type === "state" ? (value ? "running" : "stopped") : `${value} ${unitOf(field)}`;
    const values = fields
      .filter(({ tag }) => Object.hasOwn(entry.values, tag))
      .map((field) =>
        h("div", h("dt", field.tag), h("dd", spelt(field, entry.values[field.tag]))),
      );
    const corrected = entry.corrected_by && `, corrected by ${entry.corrected_by}`;
    return h(
      "li.row",
      { key: entry.id, tabindex: -1 },
      h(
        "div.told",
        h("div.title", h("h3", minute(entry.time)), h("span.quiet", "by ", entry.entered_by, corrected)),
        h("dl.entered", values),
        entry.note && h("p", entry.note),
      ),
      h(
        "div.actions",
        operatorButton("Correct", () => this.#correct(entry)),
        operatorButton("Withdraw", withdraw, { class: "plain" }),
        history(`entry ${entry.id}`),
      ),
    );
  }

  view({ fields, entries }) {
    const more = () => {
      this.#limit += AT_A_TIME;
      changed();
    };
    const rows = entries.map((entry) => this.#entry(entry, fields));
    return [
      ui.panel(
        draft.corrects ? `Correct the entry of ${minute(draft.corrects.time)}` : "New entry",
        this.#form(fields),
        h("small", "Leave empty what was not read"),
      ),
      ui.panel("Entries", ui.list(rows, "Nothing has been entered yet.")),
      entries.length >= this.#limit && h("div.actions", ui.button("Show older", more)),
    ];
  }
}
