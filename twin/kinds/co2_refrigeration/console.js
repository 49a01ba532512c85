// How the console shows a CO2 refrigeration plant.

export const headline = ["cop", "power"];

export const layout = (has) => ({
  height: 390,
  pipes: ["M420 290H550V215", "M550 155V85H420", "M320 85H190V163", "M190 205V290H320"],
  parts: [
    { shape: "exchanger", at: [370, 85], label: "Gas cooler", watch: /^gas_cooler/ },
    {
      shape: "exchanger",
      at: [370, 290],
      label: "Evaporator",
      labelAt: [0, -35],
      watch: /^evaporator/,
    },
    {
      shape: "compressor",
      at: [550, 185],
      turn: -90,
      label: "Compressor",
      labelAt: [-68, 4],
      watch: /compressor/,
    },
    has("expander_power") || has("expander_efficiency")
      ? {
          shape: "turbine",
          at: [190, 193],
          turn: 90,
          label: "Expander",
          labelAt: [60, 4],
          watch: /^expander/,
        }
      : {
          shape: "valve",
          at: [190, 185],
          turn: 90,
          label: "Valve",
          labelAt: [40, 4],
          watch: /^superheat/,
        },
  ],
  callouts: [
    [320, 24, "Coolant", "ambient_temperature"],
    [
      570,
      40,
      "Discharge",
      "discharge_pressure",
      "discharge_temperature",
      ["best_discharge_pressure", "Best"],
    ],
    [600, 165, "Drive", "power", ["cop", "COP"]],
    [570, 270, "Suction", "suction_pressure", "suction_temperature", "refrigerant_flow"],
    [
      320,
      340,
      "Chilled side",
      "chilled_temperature",
      has("cooling") ? "cooling" : "cooling_delivered",
    ],
    [65, 80, "Cooled gas", "gas_cooler_outlet_temperature"],
    [50, 180, "Returned", "expander_power"],
    [85, 280, "Evaporating", "evaporating_temperature"],
    [
      300,
      162,
      "Interstage",
      "intermediate_pressure",
      "first_discharge_temperature",
      "intercooler_outlet_temperature",
    ],
  ],
});
