// What every page knows: who is signed in, and the plant's state.

import { get, getAsset, request } from "./api.js";
import { loadKind } from "./kinds.js";
import { setZone } from "./time.js";
import { setUnits } from "./units.js";

const UNKNOWN = { plant: null, health: null, assets: [], alarms: [], advice: [], feeds: [] };

/** `alarms` and `advice` are the open ones. `kinds` has a declaration for each kind of asset. */
export const live = { ...UNKNOWN, session: null, kinds: new Map(), disconnected: false };

let listener;

export function onChange(refresh) {
  listener = refresh;
}

/** Call after changing anything. It resolves when the page shows the change. */
export const changed = () => listener();

export const findAsset = (name) => live.assets.find((asset) => asset.name === name);

/** Each kind of which the plant has several, as a list of them. That with the most comes first. */
export function comparable() {
  const kinds = [...new Set(live.assets.map(({ kind }) => kind))];
  return kinds
    .map((kind) => live.assets.filter((asset) => asset.kind === kind))
    .filter((assets) => assets.length > 1)
    .sort((a, b) => b.length - a.length);
}

export const isRunning = ({ state }) => state === "watching" || state === "learning";

/** Its readings are overdue or all left out, so all that is shown of it is old. */
export const hasNoData = ({ state }) => state === "no_data";

/** An answer that a later request has overtaken is no longer `wanted`, and is dropped. */
export async function update(wanted) {
  const session = await request("session");
  const known = session.may_read ? await read() : UNKNOWN;
  if (!wanted()) return;
  Object.assign(live, known, { session, disconnected: false });
}

async function learnKind([kind, example]) {
  const [{ declaration }] = await Promise.all([getAsset(example), loadKind(kind)]);
  live.kinds.set(kind, declaration);
}

async function read() {
  const [plant, health, assets, alarms, advice, feeds] = await Promise.all([
    get("plant"),
    get("health"),
    get("assets"),
    get("alarms", { open: true }),
    get("advice", { open: true }),
    get("quality/feeds"),
  ]);
  setZone(plant.timezone);
  setUnits(plant.conversions);
  const unseen = assets.filter(({ kind }) => !live.kinds.has(kind));
  const examples = new Map(unseen.map(({ kind, name }) => [kind, name]));
  await Promise.all([...examples].map(learnKind));
  return { plant, health, alarms, advice, feeds, assets };
}
