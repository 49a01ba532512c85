// How the console shows a gas turbine.

export const headline = ["power", "electrical_efficiency"];

const RECUPERATED = [
  "recuperator_outlet_temperature",
  "exhaust_temperature",
  "recuperator_effectiveness",
];

export function layout(has) {
  const [recuperated, recovers] = [RECUPERATED.some(has), has("recovered_heat")];
  const stack = recovers ? "H170" : "H20";
  return {
    height: 420,
    pipes: [
      ...[
        "M20 290H86",
        "M114 290H190",
        "M430 100V140",
        "M458 160H550V273",
        ...(recovers ? ["M70 60H20"] : []),
      ],
      ...(recuperated
        ? ["M240 273V160H270", "M370 160H402", "M592 262V60H345V134", `M295 134V60${stack}`]
        : ["M240 273V160H402", `M592 262V60${stack}`]),
    ],
    shafts: ["M250 290H680"],
    parts: [
      { shape: "filter", at: [100, 290], label: "Filter", labelAt: [0, -36], watch: /^filter/ },
      { shape: "compressor", at: [220, 290], label: "Compressor", watch: /^compressor/ },
      recuperated && {
        shape: "exchanger",
        at: [320, 160],
        label: "Recuperator",
        watch: /^recuperator/,
      },
      { shape: "combustor", at: [430, 160], label: "Combustor" },
      { shape: "turbine", at: [570, 290], label: "Turbine", watch: /^turbine/ },
      { shape: "generator", at: [690, 290], label: "Generator", labelAt: [0, -33] },
      recovers && {
        shape: "exchanger",
        at: [120, 60],
        label: "Heat recovery",
        labelAt: [0, -35],
      },
    ],
    callouts: [
      [
        20,
        345,
        "Air",
        "ambient_temperature",
        "ambient_pressure",
        ["inlet_filter_drop", "Filter"],
      ],
      [95, 172, "Compressed air", "compressor_outlet_pressure", "compressor_outlet_temperature"],
      [262, 232, "Preheated air", "recuperator_outlet_temperature"],
      [442, 92, "Fuel", "fuel_flow"],
      [410, 232, "Turbine inlet", "turbine_inlet_temperature"],
      [606, 140, "Turbine outlet", "turbine_outlet_temperature"],
      [200, 24, "Exhaust", "exhaust_temperature"],
      [70, 108, "Recovered", "recovered_heat"],
      [350, 318, "Shaft", "speed", ["guide_vane_angle", "Vanes"]],
      [
        620,
        355,
        "Power",
        "power",
        ["electrical_efficiency", "Electrical"],
        ["total_efficiency", "Total"],
      ],
    ],
  };
}
