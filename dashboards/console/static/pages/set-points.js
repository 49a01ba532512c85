// The trains' cheapest set-points for the present demand, and one train's limits and what-if.

import { Disconnected, get } from "../core/api.js";
import { h } from "../core/dom.js";
import { amount, capital } from "../core/format.js";
import { live } from "../core/live.js";
import { adviceRow, byPriority } from "../parts/advice.js";
import { limitsPanel, pointColumns, scalingPanel } from "../parts/operating-point.js";
import { Question, assumptionsPanel, measured, warned, whatIfPanel } from "../parts/what-if.js";
import * as ui from "../parts/widgets.js";

// A search takes the service up to a second, and its answer changes slowly.
const ASK_EVERY_MS = 60_000;

const trains = () => live.assets.filter(({ kind }) => kind === "ro_train");

const turbochargerOf = (train) =>
  live.assets.find(({ kind, links }) => kind === "turbocharger" && links.train === train);

function pointRows([name, train]) {
  const step = train.first_step_recovery_percent;
  const inSteps = step !== train.recovery_percent && `Go first to ${amount(step, "%", 1)}.`;
  const note = [train.reason, inSteps].filter(Boolean).join(" ");
  const today = { ...train.today, name, label: "today", note: !train.changes && note };
  return train.changes ? [today, { ...train, name, label: "best", note }] : [today];
}

function planPanel({ trains: found, left_out, verdict, warnings, currency }) {
  const title = ({ name, label, note }) => [
    h(
      "span.title",
      h("strong", name),
      label === "best" ? h("span.badge.best", "Best") : ui.badge("Today"),
    ),
    note && h("small", note),
  ];
  const shared = Object.keys(found).length > 1 && measured("Share", "%", "share_percent", 1);
  const columns = [["Train", title], shared, ...pointColumns(currency)].filter(Boolean);
  const rows = Object.entries(found).flatMap(pointRows);
  const props = ({ name, label }) => ({ key: `${name} ${label}`, class: label });
  return ui.panel("For the present demand", [
    h("p.verdict", verdict),
    // These begin with a train's name, which keeps its letter case.
    warnings.map((text) => h("p.verdict", ui.badge("Warning", "warning"), ` ${text}.`)),
    ui.table(columns, rows, "", props),
    Object.entries(left_out).map(([name, why]) => h("p.verdict", `${name} is left out. ${why}`)),
  ]);
}

function supposedPanel({ options, verdict, warnings, currency }) {
  const title = ({ option, within_limits }) =>
    h("span.title", h("strong", option), !within_limits && ui.badge("Past a limit", "warning"));
  const columns = [
    ["Point", title],
    measured("Feed", "°C", "feed_temperature_c", 1),
    measured("Salinity", "g/kg", "feed_salinity_g_kg", 2),
    ...pointColumns(currency),
  ];
  const props = ({ name }) => ({ key: name, class: name });
  const body = [h("p.verdict", verdict), warned(warnings), ui.table(columns, options, "", props)];
  return ui.panel("With these values", body);
}

function whatIf(name, train, problem, suppose) {
  const turbocharger = turbochargerOf(name);
  if (turbocharger) {
    const link = h("a", { href: ui.route("rotor", turbocharger.name) }, "rotor advisor");
    const words = ["Its rotor decides where it runs, so its what-if is in the ", link, "."];
    return ui.panel("What if", h("p.verdict", words));
  }
  const { water, today, scaling } = train ?? {};
  const inputs = [
    ["temperature", "Feed temperature", "°C", water?.feed_temperature_c],
    ["salinity", "Feed salinity", "g/kg", water?.feed_salinity_g_kg],
    scaling && ["ph", "Feed pH", "", water.feed_ph],
    ["target", "Permeate", "m3/h", today?.permeate_flow_m3_h],
    ["recovery", "Recovery", "%", today?.recovery_percent],
  ];
  return whatIfPanel(inputs.filter(Boolean), null, suppose, problem);
}

function trainPanels(train, supposed) {
  const shown = supposed ?? train;
  if (!shown) return null;
  const other = supposed ? "What if" : train.changes && "Best";
  return [
    supposed && supposedPanel(supposed),
    h(
      "div.beside",
      limitsPanel(shown.limits, supposed ? [] : train.limited_by, other),
      scalingPanel(shown.scaling, other),
    ),
    assumptionsPanel(shown.assumptions),
  ];
}

function terms({ demand_m3_h, day }) {
  const basis = day ? `in the water of ${day}` : "by the plant file, with no baseline yet";
  return `For ${amount(demand_m3_h, "m3/h", 1)} of permeate, ${basis}. Nothing is sent to the plant.`;
}

export function openSetPoints(named, redraw) {
  let [plan, problem, askedFor, askedAt] = [null, null, null, 0];
  let [picked, question] = [named, new Question()];
  const chosen = () => trains().find(({ name }) => !picked || name === picked);

  function pick(event) {
    [picked, question] = [event.target.value, new Question()];
    redraw();
  }

  async function load() {
    const state = JSON.stringify(trains().map(({ state, recomputing }) => [state, recomputing]));
    if (!chosen() || (state === askedFor && Date.now() - askedAt < ASK_EVERY_MS)) return;
    [askedFor, askedAt] = [state, Date.now()];
    try {
      [plan, problem] = [await get("optimise"), null];
    } catch (error) {
      if (error instanceof Disconnected) askedFor = null;
      else [plan, problem] = [null, error.message];
    }
    // The refresh that asked may have been overtaken by one that did not.
    redraw();
  }

  function view() {
    const asset = chosen();
    if (!asset) return ui.notFound("train");
    const advice = live.advice.filter(({ details }) => details.signal === "recovery");
    const names = trains().map(({ name }) => [name, name]);
    const picker = ui.field("Train", ui.select({ onchange: pick }, names, asset.name));
    const train = plan?.trains[asset.name];
    const suppose = (supposed) => question.ask(asset.name, supposed).then(redraw);
    const waiting = problem ? `No set-points: ${problem}` : "Searching…";
    const rows = byPriority(advice).map((each) => adviceRow(each));
    return [
      ui.heading("Set-points", plan && terms(plan)),
      rows.length > 0 && ui.panel("Advice", ui.list(rows)),
      plan ? planPanel(plan) : ui.panel("For the present demand", ui.empty(capital(waiting))),
      names.length > 1 && h("div.train-picker", picker),
      h("div", { key: asset.name }, whatIf(asset.name, train, question.problem, suppose)),
      trainPanels(train, question.supposing ? question.shown : null),
    ];
  }

  return { title: "Set-points", load, view };
}
