// How the console shows a reverse-osmosis train.

export const headline = ["permeate_flow", "recovery"];

/** A signal and its stand-in share a row. */
function trainRows(has) {
  const either = (first, second) => (has(first) ? first : second);
  const salt = (stream) => either(`${stream}_conductivity`, `${stream}_tds`);
  return {
    feed: ["Feed", "feed_pressure", "feed_flow", salt("feed"), "feed_temperature", ["feed_ph", "pH"]],
    permeate: ["Permeate", "permeate_flow", salt("permeate"), "permeate_pressure"],
    brine: ["Brine", "brine_pressure", "brine_flow", salt("brine")],
    train: [
      "Train",
      [either("reported_recovery", "recovery"), "Recovery"],
      ["flux", "Flux"],
      [either("differential_pressure", "pressure_drop"), "Drop"],
    ],
  };
}

const oneStage = ({ feed, permeate, brine, train }) => ({
  height: 340,
  pipes: ["M20 150H305", "M455 138H740", "M440 182V240H740"],
  parts: [{ shape: "membrane", at: [380, 150], label: "Membranes", watch: /./ }],
  callouts: [
    [20, 36, ...feed],
    [305, 36, ...train],
    [550, 58, ...permeate],
    [550, 266, ...brine],
  ],
});

/** Unless the stages are judged `apart`, what the train shows may be in either. */
const twoStages = ({ feed, permeate, brine, train }, apart) => ({
  height: 390,
  pipes: [
    "M20 140H185",
    "M335 128H740",
    "M320 172V230H375",
    "M525 218H555V130",
    "M510 262V295H740",
  ],
  parts: [
    {
      shape: "membrane",
      at: [260, 140],
      label: "First stage",
      watch: apart ? /^lead_|^salt_/ : /./,
    },
    {
      shape: "membrane",
      at: [450, 230],
      label: "Later stages",
      watch: apart ? /^last_|^salt_/ : /./,
    },
  ],
  callouts: [
    [20, 26, ...feed],
    [20, 260, ...train],
    [365, 90, "First stage", "lead_permeate_flow"],
    [240, 256, "Interstage", "interstage_pressure"],
    [570, 185, "Later stages", "last_permeate_flow"],
    [570, 50, ...permeate],
    [570, 320, ...brine],
  ],
});

const STAGED = ["interstage_pressure", "lead_permeate_flow", "last_permeate_flow"];

export const layout = (has) =>
  STAGED.some(has)
    ? twoStages(trainRows(has), has("lead_water_permeability"))
    : oneStage(trainRows(has));
