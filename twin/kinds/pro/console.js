// How the console shows an osmotic power plant.

export const headline = ["net_power", "power_density"];

export const layout = () => ({
  height: 400,
  pipes: [
    ...["M20 170H112", "M168 170H218", "M262 170H335", "M525 170H640", "M700 170H745"],
    ...["M580 170V124H168", "M112 124H20", "M270 310V220H335", "M525 220H550V310"],
  ],
  parts: [
    {
      shape: "pressureExchanger",
      at: [140, 147],
      label: "Exchanger",
      labelAt: [0, -49],
      watch: /^exchanger/,
    },
    { shape: "pump", at: [240, 170], label: "Booster" },
    { shape: "osmosis", at: [430, 195], label: "Modules", watch: /permeability|^channel/ },
    { shape: "turbine", at: [670, 170], label: "Turbine", watch: /^turbine/ },
  ],
  callouts: [
    [20, 210, "Draw", "draw_flow", "draw_conductivity", "draw_osmotic_pressure", "temperature"],
    [200, 64, "To the modules", "draw_pressure", ["exchanger_pressure", "from"]],
    [395, 64, "Diluted draw", "diluted_pressure", "diluted_conductivity"],
    [600, 44, "Power", "turbine_power", ["net_power", "Net"], "permeate_flow"],
    [235, 332, "Fresh feed", "feed_flow", "feed_conductivity", "feed_pressure"],
    [380, 284, "Membrane", "power_density", "flux"],
    [525, 332, "Bleed", "bleed_flow", "bleed_conductivity"],
  ],
});
