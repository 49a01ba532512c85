// How the console shows a partial-admission turbine.

export const headline = ["power", "efficiency"];

export const layout = () => ({
  height: 330,
  pipes: ["M20 130H262", "M298 130H324", "M380 186V255H740"],
  shafts: ["M436 130H540"],
  parts: [
    { shape: "nozzles", at: [280, 130], label: "Nozzles", watch: /^nozzle/ },
    { shape: "wheel", at: [380, 130], label: "Wheel", labelAt: [0, -66], watch: /^stage/ },
    { shape: "generator", at: [560, 130], label: "Load", watch: /^mechanical/ },
  ],
  callouts: [
    [20, 50, "Inlet", "inlet_pressure", "inlet_temperature", "mass_flow"],
    [
      150,
      225,
      "Stage",
      ["efficiency", "Efficiency"],
      ["speed_ratio", "Speed ratio"],
      ["pressure_ratio", "Pressure ratio"],
      ["admission", "Admission"],
    ],
    [605, 105, "Shaft", "power", "speed", "torque"],
    [605, 280, "Outlet", "outlet_pressure", "outlet_temperature"],
  ],
});
