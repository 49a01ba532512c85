// Readings without a gateway: the log sheet, and the upload of an export.

import { LogSheet } from "../readings/log-sheet.js";
import { Upload } from "../readings/upload.js";
import { heading, tabs } from "../parts/widgets.js";

const TABS = new Map([
  ["", { name: "Log sheet", Part: LogSheet }],
  ["upload", { name: "Upload a file", Part: Upload }],
]);

export function openReadings(rest, redraw) {
  const tab = TABS.get(rest) ?? TABS.get("");
  const links = [...TABS].map(([path, each]) => [`#/readings/${path}`, each.name, each === tab]);
  const part = new tab.Part(redraw);
  return {
    title: tab.name,
    load: part.load?.bind(part),
    view: (data) => [heading("Readings", null, tabs("Ways to enter", links)), part.view(data)],
    close: part.close?.bind(part),
  };
}
