// Numbers, units and names, spelt for a person.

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

/** A series' value with its usual decimals, though with no more than four digits for their sake. */
export function figure(value, { decimals }) {
  const whole = Math.abs(value) >= 1 ? Math.floor(Math.log10(Math.abs(value))) + 1 : 0;
  const tiny = value !== 0 && decimals > 0 && Math.abs(value) < 10 ** (1 - decimals);
  return number(value, tiny ? decimals + 1 : Math.max(0, Math.min(decimals, 4 - whole)));
}

export const unit = (text) =>
  text.replace("m3", "m³").replace("m2", "m²").replace("bar^0.5", "√bar");

export const measure = (value, series) => `${figure(value, series)} ${unit(series.unit)}`.trim();

export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** `water_permeability` becomes "Water permeability". Not for names that users gave. */
export const words = (name) =>
  capital(name.replaceAll("_", " ").replace(/\b(cop|hp|lp|npsh)\b/g, (w) => w.toUpperCase()));

export const count = (n, one, many = `${one}s`) => `${number(n)} ${n === 1 ? one : many}`;
