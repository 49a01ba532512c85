// Numbers, units and names, spelt for a person.

import { conversion, toShown } from "./units.js";

const formats = new Map();

export const known = Number.isFinite;

export function number(value, decimals = 0) {
  if (!known(value)) return "–";
  if (!formats.has(decimals)) {
    const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
    formats.set(decimals, new Intl.NumberFormat("en", digits));
  }
  const rounded = Number(value.toFixed(decimals)) || 0; // never −0
  return formats.get(decimals).format(rounded).replace("-", "−");
}

export function signed(value, decimals = 1) {
  return `${known(value) && Number(value.toFixed(decimals)) > 0 ? "+" : ""}${number(value, decimals)}`;
}

/** A number in a stored unit, in the plant's unit. `decimals` are those of the stored one. */
export const converted = (value, stored, decimals = 0) =>
  number(toShown(value, stored), Math.max(0, decimals + conversion(stored).decimals));

/** The same with the unit after it: `amount(62.05, "bar", 1)` may be "900 psi". */
export const amount = (value, stored, decimals) =>
  `${converted(value, stored, decimals)} ${unit(stored)}`;

/** A series' value with its usual decimals, though with no more than four digits for their sake. */
export function figure(stored, series) {
  const value = toShown(stored, series.unit);
  const decimals = Math.max(0, series.decimals + conversion(series.unit).decimals);
  const whole = Math.abs(value) >= 1 ? Math.floor(Math.log10(Math.abs(value))) + 1 : 0;
  const tiny = value !== 0 && decimals > 0 && Math.abs(value) < 10 ** (1 - decimals);
  return number(value, tiny ? decimals + 1 : Math.max(0, Math.min(decimals, 4 - whole)));
}

export const superscripts = (name) =>
  name
    .replace("m3", "m³")
    .replace(/(m|ft)2/, "$1²")
    .replace(/(bar|psi)\^0\.5/, "√$1")
    .replace(/^deg([CF])$/, "°$1")
    .replace("uS/", "µS/");

/** The name of the unit in which the plant reads a stored one. */
export const unit = (stored) => superscripts(conversion(stored).unit);

export const measure = (value, series) => `${figure(value, series)} ${unit(series.unit)}`.trim();

export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** `water_permeability` becomes "Water permeability". Not for names that users gave. */
export const words = (name) =>
  capital(name.replaceAll("_", " ").replace(/\b(cop|hp|lp|npsh|tds)\b/g, (w) => w.toUpperCase()));

export const count = (n, one, many = `${one}s`) => `${number(n)} ${n === 1 ? one : many}`;
