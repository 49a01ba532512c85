// Opens the page that the address names, and keeps it current.

import { Disconnected } from "./core/api.js";
import { h, keepingFocus, paint } from "./core/dom.js";
import { live, onChange, update } from "./core/live.js";
import { openAdvice } from "./pages/advice.js";
import { openAlarms } from "./pages/alarms.js";
import { openAsset } from "./pages/asset.js";
import { openMaintenance } from "./pages/maintenance.js";
import { openOverview } from "./pages/overview.js";
import { openQuality } from "./pages/quality.js";
import { openReadings } from "./pages/readings.js";
import { openReports } from "./pages/reports.js";
import { openRotor } from "./pages/rotor.js";
import { openSetPoints } from "./pages/set-points.js";
import { openTrains } from "./pages/trains.js";
import { banners, bar } from "./parts/frame.js";
import { signedOut } from "./parts/sign-in.js";
import { notFound, unanswered } from "./parts/widgets.js";

const REFRESH_MS = 4000;

/**
 * Each takes the rest of the address and a function that redraws, and returns
 * `{ title, view(data), load?(), close?() }`, where `data` is what `load` last gave.
 */
const PAGES = new Map([
  ["", openOverview],
  ["assets", openAsset],
  ["alarms", openAlarms],
  ["advice", openAdvice],
  ["readings", openReadings],
  ["trains", openTrains],
  ["rotor", openRotor],
  ["set-points", openSetPoints],
  ["reports", openReports],
  ["maintenance", openMaintenance],
  ["quality", openQuality],
]);

const main = document.querySelector("main");
let visit;
let timer;
let turn = 0;

function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function navigate() {
  const [section, ...parts] = location.hash.replace(/^#\/?/, "").split("/");
  const rest = decoded(parts.join("/"));
  const open = PAGES.get(section) ?? (() => ({ title: "Not found", view: () => notFound("page") }));
  visit?.page.close?.();
  const page = open(rest, draw);
  visit = { section, page, key: location.hash, ready: !page.load };
  draw();
  refresh();
}

function content() {
  if (live.session?.may_read === false) return signedOut();
  if (live.plant && visit.ready)
    return h("div.page", { key: visit.key }, visit.page.view(visit.data));
  return live.disconnected || visit.problem ? null : h("p.loading", "Loading…");
}

function draw() {
  const waiting = live.alarms.filter(unanswered).length;
  const names = [visit.page.title, live.plant?.name ?? "desaltwin"];
  document.title = `${waiting ? `(${waiting}) ` : ""}${names.join(" · ")}`;
  document.body.classList.toggle("stale", live.disconnected);
  keepingFocus(() => {
    paint(document.getElementById("bar"), bar(visit.section));
    paint(document.getElementById("banners"), banners(visit.problem));
    paint(main, content());
  });
}

async function refresh() {
  clearTimeout(timer);
  const [mine, visited] = [++turn, visit];
  const current = () => mine === turn;
  try {
    await update(current);
    // A hidden tab needs only the count of alarms in its title.
    if (current() && live.plant && visited.page.load && !(document.hidden && visited.ready)) {
      const data = await visited.page.load();
      if (current()) Object.assign(visited, { data, ready: true });
    }
    visited.problem = null;
  } catch (error) {
    if (!(error instanceof Disconnected)) visited.problem = error.message;
    else if (current()) live.disconnected = true;
  }
  if (!current()) return;
  timer = setTimeout(refresh, REFRESH_MS);
  draw();
}

onChange(refresh);
document.addEventListener("visibilitychange", refresh);
window.addEventListener("hashchange", () => {
  document.querySelector("dialog")?.close();
  navigate();
  main.focus({ preventScroll: true });
  window.scrollTo(0, 0);
});
navigate();
