// The monthly report, as a page to print and as a workbook.

import { address } from "../core/api.js";
import { h } from "../core/dom.js";
import { live } from "../core/live.js";
import { day } from "../core/time.js";
import { field, heading, panel } from "../parts/widgets.js";

const MONTH = /^\d{4}-(0[1-9]|1[0-2])$/;

const present = () => day(live.health.time).slice(0, 7);

function before(month) {
  const [year, number] = month.split("-").map(Number);
  return new Date(Date.UTC(year, number - 2)).toISOString().slice(0, 7);
}

export function openReports(_, draw) {
  let chosen;

  function form() {
    const usual = before(present());
    const month = chosen ?? usual;
    const valid = MONTH.test(month) && month <= present();
    // Some browsers have no month picker, and show a plain field.
    const input = h("input", {
      type: "month",
      value: usual,
      max: present(),
      placeholder: "2025-03",
      oninput: ({ target }) => {
        chosen = target.value.trim();
        draw();
      },
    });
    const link = (text, format, props) =>
      h("a.button", { key: format, href: address("report", { month, format }), ...props }, text);
    return h(
      "div.actions.month",
      field("Month", input),
      valid
        ? [
            link("Open the report", "html", { target: "_blank" }),
            link("Download the workbook", "xlsx", { download: true }),
          ]
        : h("p.problem", { role: "alert" }, `Choose a month up to ${present()}.`),
    );
  }

  return {
    title: "Reports",
    view: () => [
      heading(
        "Reports",
        "Production, energy, availability, water quality, normalised performance, alarms, " +
          "maintenance and what advice has saved. To get a PDF, print the report.",
      ),
      panel("Report", form()),
    ],
  };
}
