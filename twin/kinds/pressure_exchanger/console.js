// How the console shows a pressure exchanger.

export const headline = ["efficiency", "salinity_increase"];

export const layout = (has) => ({
  height: 380,
  pipes: ["M740 150H408", "M352 150H212", "M168 150H20", "M20 200H352", "M408 200H740"],
  parts: [
    { shape: "pressureExchanger", at: [380, 175], label: "Exchanger", watch: /./ },
    { shape: "pump", at: [190, 150], turn: 180, label: "Booster", labelAt: [0, 38] },
  ],
  callouts: [
    [
      20,
      50,
      "To the membranes",
      "membrane_feed_conductivity",
      ["salinity_increase", "Saltier by"],
      ["booster_power", "Booster"],
    ],
    [270, 50, "HP outlet", "hp_outlet_pressure", "hp_outlet_flow", "hp_outlet_conductivity"],
    [550, 50, "HP inlet (brine)", "hp_inlet_pressure", "hp_inlet_flow", "hp_inlet_conductivity"],
    [20, 228, "LP inlet (feed)", "lp_inlet_pressure", "lp_inlet_flow", "lp_inlet_conductivity"],
    [550, 228, "LP outlet", "lp_outlet_pressure", "lp_outlet_flow"],
    [
      290,
      262,
      "Performance",
      ["efficiency", "Efficiency"],
      ["recovered_power", "Recovers"],
      ["leakage_flow", "Leaks"],
      [has("hp_differential_pressure") ? "hp_differential_pressure" : "hp_drop", "HP drop"],
      [has("lp_differential_pressure") ? "lp_differential_pressure" : "lp_drop", "LP drop"],
    ],
  ],
});
