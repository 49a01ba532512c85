// One piece of advice, and the decisions on it.

import { post } from "../core/api.js";
import { h } from "../core/dom.js";
import { count, known, number, words } from "../core/format.js";
import { kindOf } from "../core/kinds.js";
import { findAsset, live } from "../core/live.js";
import { day, minute } from "../core/time.js";
import { history } from "./audit.js";
import { ask } from "./dialog.js";
import { noteField, whenField, whenFrom } from "./event.js";
import { operatorButton } from "./sign-in.js";
import { assetLink, badge, route } from "./widgets.js";

const LOGGED = [
  "clean",
  "swap_rotor",
  "confirm_swap",
  "replace_membranes",
  "calibrate",
  "overhaul",
  "change_cartridges",
];

/** Where its options are compared, if it has any. */
export function comparisonRoute({ asset, details }) {
  const { advisor } = kindOf(findAsset(asset));
  return details.options && advisor && route(advisor.page, asset);
}

export const isOpen = ({ state }) => state === "open" || state === "accepted";

/** The service says what comes first. */
export const byPriority = (advice) => [...advice].sort((a, b) => a.priority - b.priority);

export const dueOf = (due) => (day(due) > day(live.health.time) ? `due ${day(due)}` : "due now");

/** Its date and its money, in a few words. */
export function stakes({ due, details }) {
  const money = (amount) =>
    `${number(amount, Math.abs(amount) < 10 ? 2 : 0)} ${live.plant.currency} a day`;
  return [
    due && dueOf(due),
    details.saving_per_day > 0 && `saves ${money(details.saving_per_day)}`,
    details.cost_per_day > 0 && `waiting costs ${money(details.cost_per_day)}`,
    known(details.payback_days) && `pays back in ${count(Math.ceil(details.payback_days), "day")}`,
    known(details.payback_years) && `pays back in ${number(details.payback_years, 1)} years`,
  ].filter(Boolean);
}

function decision(advice, confirm, verb, done, text, props) {
  const timed = verb === "done" && LOGGED.includes(advice.action);
  const question = () => ({
    title: `${advice.asset}: ${advice.title}`,
    text: timed
      ? "The work enters the maintenance log, and the twin uses it from then on."
      : text,
    fields: () => [noteField(), timed && whenField(advice.details.swapped_at)],
    confirm,
    submit: (values) =>
      post(`advice/${advice.id}/${verb}`, { note: values.note, time: whenFrom(values) }),
    done,
  });
  return operatorButton(confirm, () => ask(question()), props);
}

function decisions(advice) {
  const agreed = "This records that the work is planned. Nothing is sent to the plant.";
  const undecided = advice.state === "open";
  const unreported = advice.state === "withdrawn" && !advice.outcome;
  return [
    (undecided || (advice.state === "dismissed" && !advice.withdrawn_at)) &&
      decision(advice, "Accept", "accept", "Accepted.", agreed),
    // The twin may see the work in the data, and withdraw its advice, before anyone reports it.
    (isOpen(advice) || (unreported && LOGGED.includes(advice.action))) &&
      decision(advice, "Mark done", "done", "Marked done."),
    isOpen(advice) &&
      decision(advice, "Dismiss", "dismiss", "Dismissed.", "It moves to past advice."),
  ];
}

function handling({ state, decided_by, decided_at, note, withdrawn_at }) {
  const decided = decided_by && `by ${decided_by}, ${minute(decided_at)}${note && `: ${note}`}`;
  if (state !== "withdrawn" && state !== "retracted") {
    return decided && `${words(state)} ${decided}`;
  }
  const ended = `${words(state)} by the twin${withdrawn_at ? `, ${minute(withdrawn_at)}` : ""}`;
  return decided ? `${ended}. Accepted ${decided}` : ended;
}

export function adviceRow(advice, { linked = true } = {}) {
  const href = comparisonRoute(advice);
  const comparison = href && h("a", { href }, "Compare the options");
  const seen = advice.outcome && advice.state === "withdrawn";
  const handled = seen ? `Carried out on ${day(advice.outcome.done_at)}` : handling(advice);
  const first = advice.priority === 1 && live.advice.length > 1;
  return h(
    "li.row",
    { key: advice.id, tabindex: -1 },
    h(
      "div.told",
      h(
        "div.title",
        h("h3", assetLink(advice.asset), `: ${advice.title}`),
        first && h("span.badge.best", "Do this first"),
        isOpen(advice) && stakes(advice).map((text) => badge(text)),
        h("span.quiet", `issued ${day(advice.issued_at)}`),
      ),
      h("p", advice.summary, " ", linked && isOpen(advice) && comparison),
      advice.end_explanation && h("p", h("strong", "Why it ended: "), advice.end_explanation),
      advice.outcome && h("p", h("strong", advice.outcome.summary)),
      handled && h("p.state", handled),
    ),
    h("div.actions", decisions(advice), history(`advice ${advice.id}`)),
  );
}
