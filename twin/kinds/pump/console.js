// How the console shows a pump.

export const headline = ["overall_efficiency", "pressure_rise"];

export const layout = (has) => ({
  height: 330,
  pipes: ["M20 130H358", "M402 130H740"],
  shafts: ["M380 152V216"],
  parts: [
    { shape: "pump", at: [380, 130], label: "Pump", labelAt: [0, -32], watch: /./ },
    { shape: "generator", at: [380, 240], label: "Motor" },
  ],
  callouts: [
    [20, 70, "Suction", "suction_pressure", "temperature"],
    [20, 158, "Suction head", ["npsh_available", "NPSH"], ["suction_margin", "Margin"]],
    [
      520,
      50,
      "Discharge",
      "discharge_pressure",
      has("flow") ? "flow" : "delivered_flow",
      ["pressure_rise", "Rise"],
    ],
    [520, 158, "Duty", ["overall_efficiency", "Efficiency"], ["best_flow_share", "Of best flow"]],
    [430, 232, "Drive", "power", "speed", "frequency", "relative_speed"],
    [220, 232, "Bearings", "vibration", "bearing_temperature"],
  ],
});
