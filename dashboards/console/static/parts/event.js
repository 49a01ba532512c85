// Recording maintenance.

import { getAsset, post } from "../core/api.js";
import { h } from "../core/dom.js";
import { words } from "../core/format.js";
import { live } from "../core/live.js";
import { DAY, day, fromField, toField, zone } from "../core/time.js";
import { ask } from "./dialog.js";
import { operatorButton } from "./sign-in.js";
import { field, select } from "./widgets.js";

const EFFECTS = {
  cleaning: "A cleaning in place (CIP), or a wash. The twin then reports what it restored.",
  new_membranes: "The twin learns a new baseline.",
  rotor_swap: "The twin uses that rotor from then on.",
  overhaul: "If it renews what the baseline describes, the twin learns a new one.",
  calibration: "For an instrument that was calibrated or replaced.",
  new_baseline: "The asset's condition from then on counts as healthy.",
};

export const noteField = () => field("Note", h("input", { name: "note", maxlength: 2000 }));

/** `seen` is when the twin saw the work in the readings. */
export function whenField(seen) {
  const range = { min: "1970-01-02T00:00", max: toField(Date.parse(live.health.time) + DAY) };
  const input = h("input", { name: "time", type: "datetime-local", ...range });
  const otherwise = seen ? day(seen) : "the present moment";
  return field(`When (${zone})`, input, `If it is left empty, ${otherwise}.`);
}

export const whenFrom = ({ time }) => (time ? fromField(time) : undefined);

function typesFor({ declaration }) {
  const has = {
    new_membranes: "water_permeability" in declaration.indicators,
    rotor_swap: declaration.rotors.length > 0,
  };
  return Object.keys(EFFECTS).filter((type) => has[type] ?? true);
}

function fields(asset, values) {
  const { rotors, signals } = asset.declaration;
  const types = typesFor(asset);
  const type = values.type ?? types[0];
  const instruments = Object.entries(signals)
    .filter(([, { tag }]) => tag)
    .map(([name, { tag }]) => [name, `${words(name)} (${tag})`]);
  return [
    field(
      "Work",
      select(
        { name: "type" },
        types.map((each) => [each, words(each)]),
      ),
      EFFECTS[type],
    ),
    type === "rotor_swap" &&
      field(
        "Rotor put in",
        select(
          { name: "rotor" },
          rotors.map((r) => [r, r]),
        ),
      ),
    type === "calibration" && field("Instrument", select({ name: "signal" }, instruments)),
    whenField(),
    noteField(),
  ];
}

async function record(name) {
  const asset = await getAsset(name);
  await ask({
    title: `Record maintenance on ${name}`,
    fields: (values) => fields(asset, values),
    confirm: "Record",
    submit: (values) => post("events", { ...values, asset: name, time: whenFrom(values) }),
    done: "Recorded.",
  });
}

/** `chosen()` gives the asset's name. */
export const recordButton = (chosen) =>
  operatorButton("Record maintenance", () => record(chosen()));
