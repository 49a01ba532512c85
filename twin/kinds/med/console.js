// How the console shows a distiller.

export const headline = ["distillate_flow", "gain_ratio"];

export const layout = () => ({
  height: 390,
  pipes: [
    ...["M20 165H184", "M184 205H20", "M256 165H299", "M371 165H414", "M486 165H530"],
    ...["M256 218H299", "M371 218H414", "M450 232V305", "M600 201V305"],
    ...["M580 149V90H220V128", "M335 90V128", "M450 90V128", "M745 188H630", "M630 162H745"],
  ],
  parts: [
    { shape: "effect", at: [220, 180], watch: /^heater|^effect|^distillate/ },
    { shape: "effect", at: [335, 180], watch: /^effect|^distillate/ },
    { shape: "effect", at: [450, 180], watch: /^effect|^distillate|^carryover/ },
    {
      shape: "exchanger",
      at: [580, 175],
      label: "Condenser",
      labelAt: [-22, 43],
      watch: /^condenser/,
    },
  ],
  callouts: [
    [20, 92, "Heat in", "heat", "heating_inlet_temperature", "heating_flow"],
    [20, 230, "Heating return", "heating_outlet_temperature"],
    [300, 38, "Feed", "feed_flow", "feed_temperature"],
    [184, 256, "First effect", "top_brine_temperature", "first_effect_pressure"],
    [462, 256, "Last effect", "last_effect_temperature", "last_effect_pressure"],
    [420, 328, "Brine", "brine_flow", "brine_salinity"],
    [
      570,
      322,
      "Distillate",
      "distillate_flow",
      "distillate_conductivity",
      ["gain_ratio", "Gain ratio"],
    ],
    [645, 124, "Seawater out", "cooling_outlet_temperature"],
    [645, 214, "Seawater in", "cooling_inlet_temperature", "cooling_flow"],
  ],
});
