// What each kind of asset tells the console, in the `console.js` of its own folder.
//
// That module may export any of these, and a kind may have no module at all:
//   headline  the series that best sum an asset up
//   layout    its process diagram; diagrams/diagram.js describes the format
//   advisor   { page, title }: the page on which the options behind its advice are compared

const modules = new Map();

/** If the module cannot be fetched, the kind is shown plainly, so that its alarms still are. */
export async function loadKind(kind) {
  modules.set(kind, await import(`../kinds/${kind}.js`).catch(() => ({})));
}

export const kindOf = (asset) => modules.get(asset?.kind) ?? {};
