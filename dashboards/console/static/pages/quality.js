// Whether the data can be trusted: the service's health, feeds, refused messages and unmapped tags.

import { get, post } from "../core/api.js";
import { h } from "../core/dom.js";
import { count, known, number, words } from "../core/format.js";
import { changed, live } from "../core/live.js";
import { duration, minute, second } from "../core/time.js";
import { say } from "../parts/dialog.js";
import { operatorButton } from "../parts/sign-in.js";
import { assetLink, badge, facts, heading, panel, table } from "../parts/widgets.js";

const MOST_ROWS = 100;

const FIGURES = [
  ["Broker", "broker_connected", (connected) => (connected ? "Connected" : "Not connected")],
  ["Messages", "messages_received_total", number],
  ["Refused", "messages_refused_total", number],
  ["Values stored", "values_stored_total", number],
  ["Values dropped", "values_dropped_total", number],
  ["Waiting in the spool", "spool_messages", number],
  ["Last twin cycle", "twin_cycle_seconds", (seconds) => `${number(seconds, 2)} s`],
  ["Unsent notifications", "notifications_waiting", number],
];

function service({ troubles, figures, outbox }) {
  const trouble = (title, severity, text) => h("p.verdict", badge(title, severity), " ", text);
  return [
    troubles.map(({ cause, evidence }) => trouble(words(cause), "critical", evidence)),
    outbox
      .filter(({ error }) => error)
      .map(({ channel, waiting, since, error }) =>
        trouble(
          channel,
          "warning",
          `${count(waiting, "notification")} waiting since ${minute(since)}: ${error}`,
        ),
      ),
    facts(
      FIGURES.map(([label, name, spell]) => known(figures[name]) && [label, spell(figures[name])]),
    ),
  ];
}

function feedState({ silent, all_left_out, last_reading }) {
  if (silent) return badge("Silent", "warning");
  if (all_left_out) return badge("All left out", "warning");
  return last_reading ? "Sending" : badge("Nothing yet", "warning");
}

const FEEDS = [
  ["Asset", (feed) => assetLink(feed.asset)],
  ["State", feedState],
  ["Last reading", (feed) => feed.last_reading && second(feed.last_reading), "tight"],
  [
    "Usually every",
    (feed) => (feed.usual_interval_s ? duration(1000 * feed.usual_interval_s) : "–"),
    "numeric",
  ],
  ["Rows", (feed) => number(feed.rows), "numeric"],
  [
    "Left out",
    (feed) =>
      Object.entries(feed.left_out)
        .map(([why, n]) => `${number(n)} ${why}`)
        .join("; "),
    "prose",
  ],
];

const REFUSED = [
  ["Last received", (message) => second(message.received), "tight"],
  ["Topic", (message) => h("code", message.topic)],
  ["Why", (message) => message.reason, "prose"],
  ["Times", (message) => number(message.times), "numeric"],
  ["Payload", (message) => h("code", message.payload), "prose"],
];

const UNMAPPED = [
  ["Tag", (tag) => h("code", tag.tag)],
  ["Topic", (tag) => h("code", tag.topic)],
  ["Last value", (tag) => tag.last_value ?? "–", "numeric"],
  ["Times seen", (tag) => number(tag.times_seen), "numeric"],
  ["Last seen", (tag) => second(tag.last_seen), "tight"],
];

async function replay() {
  const { queued } = await post("quality/refused/replay");
  say(`${count(queued, "message")} queued again.`);
  await changed();
}

function view([refused, unmapped]) {
  const replayer = h(
    "div.actions",
    refused.length === MOST_ROWS && h("small", `The newest ${MOST_ROWS}`),
    operatorButton("Replay them", replay, {
      title: "Try them again, once the plant file is fixed",
    }),
  );
  const more =
    unmapped.length > MOST_ROWS && h("small", `${MOST_ROWS} of ${number(unmapped.length)}`);
  return [
    heading("Data quality", "What arrives, what is left out, and why."),
    panel("Service health", service(live.health), h("small", `desaltwin ${live.health.version}`)),
    panel("Feeds", table(FEEDS, live.feeds, "This worker watches no asset.")),
    panel(
      "Refused messages",
      table(REFUSED, refused, "No message has been refused."),
      refused.length > 0 && replayer,
    ),
    panel(
      "Unmapped tags",
      table(
        UNMAPPED,
        unmapped.slice(0, MOST_ROWS),
        "Every tag that has arrived belongs to an asset.",
      ),
      more,
    ),
  ];
}

export const openQuality = () => ({
  title: "Data quality",
  load: () => Promise.all([get("quality/refused", { limit: MOST_ROWS }), get("quality/unmapped")]),
  view,
});
