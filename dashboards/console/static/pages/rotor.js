// The rotor advisor: every option side by side, for today's conditions or supposed ones.

import { getAsset } from "../core/api.js";
import { findAsset, live } from "../core/live.js";
import { adviceRow } from "../parts/advice.js";
import { comparisonPanels } from "../parts/comparison.js";
import { Question, whatIfPanel } from "../parts/what-if.js";
import * as ui from "../parts/widgets.js";

const turbochargers = () => live.assets.filter(({ kind }) => kind === "turbocharger");

function whatIf(rotors, { today, problem }, suppose) {
  const now = today?.forecast[0];
  const inputs = [
    ["temperature", "Feed temperature", "°C", now?.feed_temperature_c],
    ["salinity", "Feed salinity", "g/kg", now?.feed_salinity_g_kg],
    ["target", "Target", "m3/h", today?.target_m3_h],
  ];
  const choices = [["", "As today"], ...rotors.map((rotor) => [rotor, rotor])];
  const rotor = ui.field("Rotor in the casing", ui.select({ name: "rotor" }, choices));
  return whatIfPanel(inputs, rotor, suppose, problem);
}

/** The table weighs today alone, and advice waits until a need has lasted. */
function noAdvice(today) {
  const swap = today?.options.find(({ best, action }) => best && action.includes("swap"));
  if (!swap) return "No change of rotor is advised.";
  return `The ${swap.rotor} rotor would be best today, but no advice is open: the need has not yet lasted, a swap was made lately, or the advice was dismissed.`;
}

export function openRotor(named, redraw) {
  let [rotors, askedFor] = [null, null];
  const question = new Question();
  const chosen = () => turbochargers().find(({ name }) => !named || name === named);

  async function load() {
    const asset = chosen();
    if (!asset) return;
    rotors ??= (await getAsset(asset.name)).declaration.rotors;
    // Solving every option takes the service a while, so only when the twin has moved on.
    const state = `${asset.time} ${asset.recomputing} ${live.health.revision}`;
    if (state === askedFor && !question.unanswered) return;
    askedFor = state;
    await question.ask(asset.name);
  }

  function view() {
    const asset = chosen();
    if (!asset) return ui.notFound("turbocharger");
    const { today, shown, supposing } = question;
    const advice = live.advice.filter((each) => each.asset === asset.name);
    const links = turbochargers().map(({ name }) => [
      ui.route("rotor", name),
      name,
      name === asset.name,
    ]);
    const line = [
      ui.assetLink(asset.name),
      findAsset(asset.links.train) && [" drives ", ui.assetLink(asset.links.train)],
      today && ` with the ${today.installed_rotor} rotor`,
      ".",
    ];
    const rows = advice.map((each) => adviceRow(each, { linked: false }));
    const suppose = (overrides) => question.ask(asset.name, overrides).then(redraw);
    return [
      ui.heading("Rotor advisor", line, links.length > 1 && ui.tabs("Turbochargers", links)),
      ui.panel("Advice", ui.list(rows, noAdvice(today))),
      whatIf(rotors ?? [], question, suppose),
      shown && comparisonPanels({ ...shown, supposing }, advice),
    ];
  }

  return { title: "Rotor advisor", load, view };
}
