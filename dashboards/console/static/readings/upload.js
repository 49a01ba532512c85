// Uploading an export: it is sent, read and shown, and stored only when the operator says so.

import { get, post, remove, send } from "../core/api.js";
import { h } from "../core/dom.js";
import { capital, count, figure, number, unit, words } from "../core/format.js";
import { changed, live } from "../core/live.js";
import { minute } from "../core/time.js";
import { asOperator, operatorButton } from "../parts/sign-in.js";
import * as ui from "../parts/widgets.js";

const POLL_MS = 300;
const BUSY = { receiving: "Sending", reading: "Reading", storing: "Storing" };

const megabytes = (bytes) => `${number(Math.ceil(bytes / 1e6))} MB`;
const value = (title, key) => [title, (tag) => figure(tag[key], tag), "numeric"];

const COLUMNS = [
  ["Tag", ({ tag }) => h("strong", tag)],
  ["Read as", ({ asset, signal }) => `${asset}: ${words(signal).toLowerCase()}`],
  [
    "Values",
    ({ values, impossible }) => [
      values ? number(values) : ui.badge("None", "warning"),
      impossible > 0 && [" ", ui.badge(`${number(impossible)} impossible`, "warning")],
    ],
    "numeric",
  ],
  value("Lowest", "lowest"),
  value("Highest", "highest"),
  value("Last", "last"),
  ["Unit", (tag) => unit(tag.unit)],
];

function preview({ first, last, summary, warnings, tags, cleanings }, actions) {
  const found = tags.filter(({ values }) => values).length;
  const lines = warnings.map((text) => h("li", ui.symbol("warning"), capital(text)));
  return [
    ui.facts([
      ["From", minute(first)],
      ["To", minute(last)],
      ["Tags found", `${found} of ${tags.length}`],
      cleanings > 0 && ["Cleanings found", number(cleanings)],
    ]),
    h("div.read", h("p", summary), lines.length > 0 && h("ul", lines), actions),
    ui.table(COLUMNS, tags, "", ({ tag }) => ({ key: tag })),
  ];
}

/** As the API gives it. It goes on while other pages are looked at. */
let upload = null;
let redraw = () => {};

function show(state) {
  upload = state;
  redraw();
}

/** Make a request about the upload, and follow it until the service has done with it. */
async function follow(request) {
  try {
    show(await request());
    while (upload?.state in BUSY) {
      const { id } = upload;
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
      const next = await get(`uploads/${id}`).catch((error) => error);
      if (upload?.id !== id) return;
      if (next.answer) throw next;
      if (!(next instanceof Error)) show(next); // A service that does not answer is asked again.
    }
  } catch (error) {
    show({ ...upload, state: "failed", problem: error.message, lost: upload?.state === "storing" });
  }
  if (upload?.state === "stored") await changed();
}

function start(file) {
  const [{ name, size }, largest] = [file, live.plant.largest_upload];
  if (size > largest) {
    const problem = `${name} has ${megabytes(size)}, and at most ${megabytes(largest)} are taken. Split it, or compress it with gzip.`;
    return show({ name, state: "failed", problem });
  }
  const progress = (share) => show({ name, state: "receiving", progress: share });
  progress(0);
  return follow(() => send("uploads", { name }, file, progress));
}

async function discard() {
  const { id } = upload;
  show(null);
  await remove(`uploads/${id}`).catch(() => {}); // The service discards it in time anyway.
}

function chooser() {
  function onsubmit(event) {
    event.preventDefault();
    const file = new FormData(event.target).get("file");
    asOperator(() => start(file));
  }
  const hint = `CSV, TSV or xlsx, of up to ${megabytes(live.plant.largest_upload)}. You see what was read before anything is stored.`;
  return h(
    "form.sheet",
    { onsubmit },
    ui.field("File", h("input", { name: "file", type: "file", required: true }), hint),
    h("div.actions", h("button.primary", { disabled: live.disconnected }, "Upload")),
  );
}

function busy({ id, state, progress, problem }) {
  return h(
    "div.sheet",
    ui.field(`${BUSY[state]}… ${number(100 * progress)} %`, h("progress", { value: progress })),
    problem && h("p.problem", problem),
    state === "reading" && id && h("div.actions", operatorButton("Cancel", discard)),
  );
}

function question({ id, problem }) {
  const order = (text, date_order) =>
    operatorButton(text, () => follow(() => post(`uploads/${id}/date-order`, { date_order })));
  return h(
    "div.sheet",
    h("p", problem),
    h(
      "div.actions",
      order("The day is first", "day-first"),
      order("The month is first", "month-first"),
      operatorButton("Discard", discard, { class: "plain" }),
    ),
  );
}

function ready({ id, preview: read }) {
  const store = () => follow(() => post(`uploads/${id}/store`));
  const buttons = [
    operatorButton("Store these readings", store, { class: "primary" }),
    operatorButton("Discard", discard),
  ];
  return preview(read, h("div.actions", buttons));
}

const stored = ({ stored: values, problem }) =>
  h(
    "div.sheet",
    { role: "status" },
    h("p", `Stored ${count(values, "value")}. `, h("a", { href: "#/" }, "See what the twin finds")),
    problem && h("p.problem", problem),
  );

const failed = ({ problem, lost }) =>
  h(
    "div.read",
    { role: "alert" },
    h("p.problem", problem),
    h("p", lost ? "Upload it again, to be sure that all of it is stored." : "Nothing was stored."),
  );

const VIEWS = { question, ready, stored, failed };

export class Upload {
  constructor(draw) {
    redraw = draw;
  }

  view() {
    const finished = !upload || upload.state === "stored" || upload.state === "failed";
    return [
      upload && ui.panel(upload.name, (VIEWS[upload.state] ?? busy)(upload)),
      finished && ui.panel("Upload an export or a spreadsheet", chooser()),
    ];
  }
}
