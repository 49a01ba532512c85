// How the console shows a turbocharger.

export const headline = ["boost", "specific_energy"];

export const advisor = { page: "rotor", title: "Rotor advisor" };

export const layout = () => ({
  height: 350,
  pipes: [
    "M20 110H128",
    "M172 110H330",
    "M390 110H570",
    "M720 98H750",
    "M705 142V270H390",
    "M330 270H20",
  ],
  shafts: ["M360 130V250"],
  parts: [
    { shape: "pump", at: [150, 110], label: "Feed pump", labelAt: [0, -32], watch: /^feed_pump/ },
    {
      shape: "compressor",
      at: [360, 110],
      label: "Pump wheel",
      labelAt: [0, -40],
      watch: /^efficiency/,
    },
    {
      shape: "turbine",
      at: [360, 270],
      turn: 180,
      label: "Turbine wheel",
      watch: /^efficiency|^nozzle/,
    },
    { shape: "membrane", at: [645, 110], label: "Membranes" },
  ],
  callouts: [
    [20, 72, "Suction", "feed_pump_suction_pressure"],
    [128, 158, "Drive", "feed_pump_power", "specific_energy"],
    [208, 52, "Feed", "feed_flow", "pump_inlet_pressure"],
    [412, 52, "Boosted feed", "pump_outlet_pressure", ["boost", "by"]],
    [
      380,
      168,
      "Rotor",
      "rotor_speed",
      ["recovered_power", "Recovers"],
      ["recovered_share", "Share"],
    ],
    [560, 294, "Brine", "turbine_inlet_pressure", "brine_flow"],
    [430, 294, "Nozzle valve", "auxiliary_valve_opening"],
    [128, 294, "Discharge", "turbine_outlet_pressure"],
  ],
});
