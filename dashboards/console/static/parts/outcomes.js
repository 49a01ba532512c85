// What the advice that was followed gave, against what it promised.

import { h } from "../core/dom.js";
import { count, number, signed, words } from "../core/format.js";
import { live } from "../core/live.js";
import { day } from "../core/time.js";
import { assetLink, badge, facts, panel, table } from "./widgets.js";

const verdictBadge = ({ verdict }) => badge(words(verdict), verdict === "short" && "warning");

const daily = (title, key) => [
  [title, h("small", `${live.plant.currency} a day`)],
  ({ outcome }) => signed(outcome[key], Math.abs(outcome[key]) < 10 ? 2 : 0),
  "numeric",
];

export function outcomesPanel(advice, total) {
  const money = (amount) => `${number(amount)} ${live.plant.currency}`;
  const followed = advice.filter(({ outcome }) => outcome);
  followed.sort((a, b) => Date.parse(b.outcome.done_at) - Date.parse(a.outcome.done_at));
  const columns = [
    ["Done", ({ outcome }) => day(outcome.done_at), "tight"],
    ["Advice", (each) => [assetLink(each.asset), `: ${each.title}`]],
    ["Verdict", ({ outcome }) => verdictBadge(outcome)],
    daily("Promised", "promised_per_day"),
    daily("Measured", "measured_per_day"),
    [["Counted", h("small", "days")], ({ outcome }) => number(outcome.days), "numeric"],
  ];
  const priced = total.promised !== 0 || total.measured !== 0;
  const year = facts([
    ["Followed", `${count(total.followed, "time")}, ${number(total.confirmed)} confirmed`],
    priced && ["Promised", money(total.promised)],
    priced && ["Measured", money(total.measured)],
    priced && ["Cost of the work", money(total.spent)],
    priced && ["Net", money(total.net)],
  ]);
  const aside = h("small", "Totals are of the last 365 days");
  return panel("What advice gave", [year, table(columns, followed)], aside);
}
