// An asset's state, and taking it out of service.

import { post } from "../core/api.js";
import { count, words } from "../core/format.js";
import { hasNoData, live } from "../core/live.js";
import { causeOf, byUrgency, reasonField } from "./alarm.js";
import { ask } from "./dialog.js";
import { operatorButton } from "./sign-in.js";
import { badge, isActive } from "./widgets.js";

/** Whether its signals give any measure of the equipment's health. */
function isJudged({ kind, indicators }) {
  const declared = live.kinds.get(kind)?.indicators ?? {};
  return Object.keys(indicators).some((name) => declared[name]?.role === "health");
}

/** Whether an indicator's error is so wide that a fault could hide in it. */
export const cannotTell = ({ indicators }) =>
  Object.values(indicators).some(({ state }) => state === "cannot_tell");

export function statusBadge(asset) {
  if (asset.out_of_service) return badge("Out of service");
  const alarms = byUrgency(live.alarms.filter((alarm) => alarm.asset === asset.name));
  const [worst, ...others] = alarms.filter(isActive);
  if (worst)
    return badge(`${causeOf(worst)}${others.length ? ` +${others.length}` : ""}`, worst.severity);
  if (asset.recomputing) return badge("Recomputing");
  if (hasNoData(asset)) return badge("No data", "warning");
  if (asset.state !== "watching") return badge(words(asset.state));
  const silenced = alarms.filter((alarm) => !alarm.cleared_at).length;
  if (silenced) return badge(`${count(silenced, "alarm")} silenced`);
  if (cannotTell(asset)) return badge("Cannot tell");
  return badge(isJudged(asset) ? "No alarm" : "Not judged");
}

const takeOut = (asset) => ({
  title: `Take ${asset} out of service`,
  text: "All its alarms stay silent until it is returned. Nothing is sent to the plant.",
  fields: reasonField,
  confirm: "Take out of service",
  submit: ({ reason }) => post("out-of-service", { asset, reason }),
  done: "Taken out of service.",
});

const bringBack = (asset) => ({
  title: `Return ${asset} to service`,
  text: "Any alarm that is still active will notify again.",
  confirm: "Return to service",
  submit: () => post("return-to-service", { asset }),
  done: "Returned to service.",
});

export function serviceButton({ name, out_of_service }) {
  const question = (out_of_service ? bringBack : takeOut)(name);
  return operatorButton(question.confirm, () => ask(question), { key: "service" });
}
