// The API speaks in the stored units. Every number is shown, and entered, in the plant's.

let conversions = {};

export function setUnits(table) {
  conversions = table;
}

/** `{ unit, factor, offset, decimals }`: from a stored unit to the one that is read. */
export const conversion = (stored) =>
  conversions[stored] ?? { unit: stored, factor: 1, offset: 0, decimals: 0 };

/** A value in a stored unit, in the plant's. One that is not known stays so. */
export function toShown(value, stored) {
  const { factor, offset } = conversion(stored);
  return Number.isFinite(value) ? value * factor + offset : value;
}

/** The same for a difference, to which no offset applies. */
export const changeToShown = (value, stored) =>
  Number.isFinite(value) ? value * conversion(stored).factor : value;

export function toStored(value, stored) {
  const { factor, offset } = conversion(stored);
  return (value - offset) / factor;
}
