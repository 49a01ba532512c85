// One alarm with its evidence, and what an operator can do with it.

import { post } from "../core/api.js";
import { h } from "../core/dom.js";
import { words } from "../core/format.js";
import { changed, findAsset, live } from "../core/live.js";
import { minute } from "../core/time.js";
import { history } from "./audit.js";
import { ask, say } from "./dialog.js";
import { noteField } from "./event.js";
import { operatorButton } from "./sign-in.js";
import { assetLink, badge, needsAttention, field, select, isActive, unanswered } from "./widgets.js";

const SHELVES = [
  ["1", "1 hour"],
  ["8", "8 hours"],
  ["24", "1 day"],
  ["72", "3 days"],
  ["168", "1 week"],
  ["720", "30 days"],
];
const PLAIN_CAUSES = ["high_limit", "low_limit", "no_data"];

export const causeOf = ({ cause }) => words(live.plant.cause_names[cause] ?? cause);
const subjectOf = (alarm) => alarm.sensor ?? alarm.indicator.replaceAll("_", " ");

/** The worst first, and then the newest. Answering one does not move the next from under a finger. */
export function byUrgency(alarms) {
  const rank = (alarm) => Number(alarm.severity === "critical");
  return [...alarms].reverse().sort((a, b) => rank(b) - rank(a));
}

export const reasonField = () =>
  field("Reason", h("input", { name: "reason", required: true, maxlength: 2000 }));

const named = (alarm) => `${causeOf(alarm).toLowerCase()} on ${alarm.asset || "the plant"}`;

async function unshelve(alarm) {
  await post(`alarms/${alarm.id}/unshelve`);
  say(`Unshelved: ${named(alarm)}.`);
  await changed();
}

const shelve = (alarm) =>
  ask({
    title: `Shelve ${named(alarm)}`,
    text: "It stays silent until the time is up, unless it gets worse.",
    fields: () => [reasonField(), field("Duration", select({ name: "hours" }, SHELVES, "8"))],
    confirm: "Shelve",
    submit: ({ hours, reason }) => post(`alarms/${alarm.id}/shelve`, { hours: +hours, reason }),
    done: "Shelved.",
  });

const acknowledge = (alarm) =>
  ask({
    title: `Acknowledge ${named(alarm)}`,
    fields: noteField,
    confirm: "Acknowledge",
    submit: ({ note }) => post(`alarms/${alarm.id}/acknowledge`, { note }),
    done: `Acknowledged: ${named(alarm)}.`,
  });

export const acknowledgeButton = (alarm) =>
  unanswered(alarm) && operatorButton("Acknowledge", () => acknowledge(alarm));

const markWrong = (alarm) =>
  ask({
    title: `This alarm was wrong: ${named(alarm)}`,
    text: "It ends, and is counted as a false alarm. It comes back only if the fault gets worse, or ends and happens again. Dismiss any advice that came with it.",
    fields: () => field("Why", h("input", { name: "note", required: true, maxlength: 2000 })),
    confirm: "Mark as wrong",
    submit: ({ note }) => post(`alarms/${alarm.id}/wrong`, { note }),
    done: "Marked as wrong.",
  });

/** Once work is recorded, asking for it again would be wrong. */
function nextStep(alarm) {
  const work = findAsset(alarm.asset)?.pending_work.findLast(
    ({ time, type }) =>
      Date.parse(time) >= Date.parse(alarm.raised_at) &&
      (type === "calibration") === (alarm.cause === "sensor_fault"),
  );
  if (!work || alarm.source !== "twin" || PLAIN_CAUSES.includes(alarm.cause))
    return alarm.remedy && h("p", h("strong", "What to do: "), alarm.remedy);
  const done = `${words(work.type)}, ${minute(work.time)}.`;
  return h("p", h("strong", "Work done: "), `${done} The next readings will show whether it helped.`);
}

function handling(alarm) {
  if (alarm.wrong) return "Marked as wrong";
  const note = alarm.acknowledgement_note ? `: ${alarm.acknowledgement_note}` : "";
  switch (alarm.state) {
    case "acknowledged":
      return `Acknowledged by ${alarm.acknowledged_by}, ${minute(alarm.acknowledged_at)}${note}`;
    case "returned":
      return "Ended, unacknowledged";
    case "normal":
      return "Ended";
    case "retracted":
      return alarm.acknowledged_by
        ? `Retracted. Acknowledged by ${alarm.acknowledged_by}, ${minute(alarm.acknowledged_at)}`
        : "Retracted";
    case "shelved":
      return `Shelved by ${alarm.shelved_by} until ${minute(alarm.shelved_until)}: ${alarm.shelf_reason}`;
    case "suppressed":
      return `Suppressed by ${alarm.explained_by ? `alarm ${alarm.explained_by}` : "the plant file"}`;
    default:
      return words(alarm.state);
  }
}

/** Only an active alarm has colour, and only one that is unanswered is tinted. */
export const alarmItem = (alarm, ...content) =>
  h(
    "li.row",
    { key: alarm.id, tabindex: -1, class: isActive(alarm) && `${alarm.severity} ${alarm.state}` },
    content,
  );

export function alarmRow(alarm) {
  const { severity, state, raised_at, cleared_at, latest } = alarm;
  const span = cleared_at
    ? `${minute(raised_at)} to ${minute(cleared_at)}`
    : `since ${minute(raised_at)}`;
  return alarmItem(
    alarm,
    h(
      "div.told",
      h(
        "div.title",
        badge(words(severity), isActive(alarm) && severity),
        h("h3", assetLink(alarm.asset), `: ${causeOf(alarm)}`),
        h("span.quiet", `${subjectOf(alarm)} · ${span} · alarm ${alarm.id}`),
      ),
      !cleared_at && nextStep(alarm),
      h("p.evidence", latest),
      alarm.end_explanation && h("p", h("strong", "Why it ended: "), alarm.end_explanation),
      h("p.state", handling(alarm)),
    ),
    h(
      "div.actions",
      acknowledgeButton(alarm),
      needsAttention(alarm) && operatorButton("Shelve", () => shelve(alarm)),
      state === "shelved" && operatorButton("Unshelve", () => unshelve(alarm)),
      !alarm.wrong &&
        state !== "retracted" &&
        operatorButton("This alarm was wrong", () => markWrong(alarm), { class: "plain" }),
      history(`alarm ${alarm.id}`),
    ),
  );
}
