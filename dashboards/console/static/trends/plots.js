// Which charts an asset has, and what each draws.
//
// A plot is { key, title, unit, series, names, lines, limits }. Its `names` are fetched, and each
// of its `lines` is { label, style, values(fetched) }. The styles `low` and `high` bound a shading,
// and a number is that of one of several assets. With `isChange` the axis takes in zero and the limits.

import { unit, words } from "../core/format.js";
import { indicatorsOf, limitOf } from "../parts/indicator.js";

const line = (label, style, name, statistic = "mean") => ({
  label,
  style,
  values: (fetched) => fetched[name][statistic],
});

/** The shading is each bucket's extremes, so that a spike shows at any zoom. */
export function seriesPlot({ declaration, latest }, name) {
  const [series, expected] = [declaration.series[name], `expected_${name}`];
  const compared = expected in latest || declaration.signals[name]?.expected;
  const label = compared || name in declaration.signals ? "Measured" : "Computed";
  return {
    key: name,
    title: words(name),
    unit: unit(series.unit),
    series,
    names: compared ? [name, expected] : [name],
    lines: [
      line("Lowest", "low", name, "low"),
      line("Highest", "high", name, "high"),
      line(label, "measured", name),
      ...(compared ? [line("Expected", "expected", expected)] : []),
    ],
    limits: [declaration.signals[name]?.low, declaration.signals[name]?.high].filter(
      Number.isFinite,
    ),
  };
}

export function comparedPlots(asset) {
  const { signals, outputs } = asset.declaration;
  const measured = Object.keys(signals).filter(
    (name) => signals[name].tag && signals[name].expected,
  );
  const derived = outputs.filter((name) => `expected_${name}` in asset.latest);
  return [...derived, ...measured].map((name) => seriesPlot(asset, name));
}

/** The saw-tooth of deposits and faults over the clean level, which its band and limit follow. */
function lifePlot({ declaration }, indicator) {
  const names = ["change", "band", "clean"].map((part) => `${indicator.name}_${part}`);
  const overClean = (offset) => (fetched) => {
    const [change, band, clean] = names.map((name) => fetched[name].mean);
    return clean.map((level, at) =>
      level === null
        ? null
        : level + offset(change[at], band[at]) * (indicator.relative ? 1 + level / 100 : 1),
    );
  };
  const drawn = (label, style, offset) => ({ label, style, values: overClean(offset) });
  return {
    key: indicator.name,
    title: words(indicator.name),
    unit: `${unit(indicator.change_unit)} from baseline, limit ${limitOf(indicator)} from clean`,
    series: declaration.series[names[0]],
    names,
    lines: [
      drawn("Error", "low", (_, band) => -band),
      drawn("Error", "high", (_, band) => band),
      drawn("Now", "measured", (change) => change),
      drawn("Clean", "clean", () => 0),
      drawn("Limit", "limit", () => indicator.limit),
    ],
    limits: [],
    isChange: true,
  };
}

export function indicatorPlots(asset) {
  return indicatorsOf(asset, asset.declaration).map((indicator) => {
    const [change, band] = [`${indicator.name}_change`, `${indicator.name}_band`];
    if (indicator.ageing) return lifePlot(asset, indicator);
    const below = (fetched) => fetched[band].mean.map((size) => size && -size);
    return {
      key: indicator.name,
      title: words(indicator.name),
      unit: `${unit(indicator.change_unit)} from baseline, limit ${limitOf(indicator)}`,
      series: asset.declaration.series[change],
      names: [change, band],
      lines: [
        { label: "Error", style: "low", values: below },
        line("Error", "high", band),
        line("Change", "measured", change),
      ],
      limits: indicator.limits,
      isChange: true,
    };
  });
}
