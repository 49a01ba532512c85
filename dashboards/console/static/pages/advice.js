// What the twin advises, what its advice gave, and what was decided before.

import { get } from "../core/api.js";
import { live } from "../core/live.js";
import { adviceRow, byPriority, isOpen } from "../parts/advice.js";
import { outcomesPanel } from "../parts/outcomes.js";
import { heading, list, panel } from "../parts/widgets.js";

const MOST_PAST = 200;

const rows = (advice, otherwise) =>
  list(
    advice.map((each) => adviceRow(each)),
    otherwise,
  );

export const openAdvice = () => ({
  title: "Advice",
  load: () => Promise.all([get("advice", { limit: MOST_PAST }), get("advice/total")]),
  view: ([all, total]) => [
    heading("Advice", "The twin only advises: nothing here commands the plant."),
    panel("Open advice", rows(byPriority(live.advice), "Nothing to advise.")),
    total.followed > 0 && outcomesPanel(all, total),
    panel("Past advice", rows(all.filter((each) => !isOpen(each)).reverse(), "None yet.")),
  ],
});
