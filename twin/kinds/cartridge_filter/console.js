// How the console shows a cartridge filter.

export const headline = ["pressure_drop", "corrected_drop"];

export const layout = (has) => ({
  height: 270,
  pipes: ["M20 120H366", "M394 120H740"],
  parts: [{ shape: "filter", at: [380, 120], label: "Cartridges", labelAt: [0, -38], watch: /./ }],
  callouts: [
    [20, 40, "Inlet", "inlet_pressure", has("flow") ? "flow" : "filtered_flow", "temperature"],
    [560, 80, "Outlet", "outlet_pressure"],
    [
      300,
      180,
      "Pressure drop",
      [has("differential_pressure") ? "differential_pressure" : "pressure_drop", "Now"],
      ["corrected_drop", "Corrected"],
      ["clean_drop", "When clean"],
    ],
  ],
});
