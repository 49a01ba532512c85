// What stands above every page: the bar, and word of anything that makes the page untrustworthy.

import { h } from "../core/dom.js";
import { capital } from "../core/format.js";
import { kindOf } from "../core/kinds.js";
import { comparable, live } from "../core/live.js";
import { minute, second, zone } from "../core/time.js";
import { signIn, signOut } from "./sign-in.js";
import { button, needsAttention, symbol, tabs } from "./widgets.js";

function alarmCount() {
  const shown = live.alarms.filter(needsAttention);
  const unacknowledged = shown.filter((alarm) => alarm.state === "unacknowledged");
  const worst = ["critical", "warning"].find((level) => unacknowledged.some((a) => a.severity === level));
  return shown.length > 0 && h("span.count", symbol(worst), shown.length);
}

function sections(current) {
  const advisors = new Set(live.assets.map((asset) => kindOf(asset).advisor).filter(Boolean));
  const trains = live.assets.filter(({ kind }) => kind === "ro_train");
  const links = [
    ["", "Overview"],
    ["alarms", ["Alarms", alarmCount()]],
    ["advice", ["Advice", live.advice.length > 0 && h("span.count", live.advice.length)]],
    ["readings", "Readings"],
    ...(comparable().length ? [["trains", "Side by side"]] : []),
    ...[...advisors].map(({ page, title }) => [page, title]),
    ...(trains.length ? [["set-points", "Set-points"]] : []),
    ["maintenance", "Maintenance"],
    ["reports", "Reports"],
    ["quality", "Data quality"],
  ];
  return tabs(
    "Pages",
    links.map(([name, text]) => [
      `#/${name}`,
      text,
      name === (current === "assets" ? "" : current),
    ]),
  );
}

function visitor({ name, role, may_read }) {
  if (!name) return may_read && button("Sign in", () => signIn());
  return [h("span", `${name} (${role})`), button("Sign out", signOut)];
}

export function bar(section) {
  const { plant, health, session } = live;
  return [
    button("Skip to the page", () => document.querySelector("main").focus(), { class: "skip" }),
    h(
      "div.brand",
      h("img", { src: "icon.svg", alt: "", width: 26, height: 26 }),
      h("strong", plant?.name ?? "desaltwin"),
      plant?.simulated && h("span.simulated", "Simulated data"),
    ),
    plant && sections(section),
    h(
      "div.visitor",
      health && h("time", `${minute(health.time)} ${zone}`),
      session && visitor(session),
    ),
  ];
}

const banner = (severity, title, text) =>
  h("p.banner", { class: severity }, symbol(severity), h("span", h("strong", title), " ", text));

export function banners(problem) {
  if (live.disconnected) {
    const since = live.health && `What you see is from ${second(live.health.time)}. `;
    return banner("critical", "Disconnected.", [
      "The service does not answer. ",
      since,
      "Trying again…",
    ]);
  }
  const troubles = live.health?.troubles.length > 0;
  const details = h("a", { href: "#/quality" }, "See why");
  return [
    troubles && banner("critical", "The service is in trouble.", ["Values may be old. ", details]),
    problem && banner("warning", "This page could not be updated.", capital(problem)),
  ];
}
