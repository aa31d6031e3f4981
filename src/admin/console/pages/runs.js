// Conformance runs: starting one, its verdicts, its answers and its end.

import { call, download } from "../api.js";
import { form } from "../form/form.js";
import { button, item, save } from "../view/controls.js";
import { h } from "../view/dom.js";
import { address, badge, card, counted, heading, link, row, soft, strong, table } from "../view/parts.js";

/** @import { Json } from "../api.js" */
/** @import { Content } from "../view/dom.js" */

const REPORTS = { "index.html": "GET /runs/{id}/index.html", "junit.xml": "GET /runs/{id}/junit.xml" };

/** @type {import("../sections.js").Page} */
export async function runsPage() {
  const rows = (await call("GET /runs")).items.map((/** @type {Json} */ { id, registrar, suite, cases, messages, given }) =>
    row(id, link(`Run ${id}`, "runs", id), registrar, suite, cases, messages, Object.entries(given).map(([name, value]) => h("div", {}, `${name}=${value}`))));
  return () => [
    heading("Conformance runs", "A run fills a registrar's queue with a suite's cases. Let your client drain the queue, and then open the run."),
    card("", table(["Run", "Registrar", "Suite", "Cases", "Messages", "Given"], rows, "No run has been started.")),
    card("Start a run", form("POST /runs", { submit: "Start", values: { suite: "change-poll" }, done: (run) => `Run ${run.id} has queued ${counted(run.messages, "message")}.` })),
  ];
}

/** What the user has pasted, by run. @type {Map<string, string>} */
const pasted = new Map();

/** @type {(text: string) => Json[]} */
const answersIn = (text) => text.split("\n").flatMap((line, at) => {
  try {
    return line.trim() ? [JSON.parse(line)] : [];
  } catch {
    throw new Error(`Line ${at + 1} is not JSON. Give one object on each line.`);
  }
});

/** @type {(id: string) => Content} */
function answersForm(id) {
  const oninput = (/** @type {{ target: HTMLTextAreaElement }} */ { target }) => pasted.set(id, target.value);
  const grade = async () => {
    const answers = answersIn(pasted.get(id) ?? "");
    await call("POST /runs/{id}/answers", { ids: [id], body: { answers } });
    return `Graded ${counted(answers.length, "answer")}.`;
  };
  const field = h("textarea", { rows: 8, spellcheck: "false", oninput }, pasted.get(id));
  return [h("label", {}, "What your client understood: a line of JSON for each message, as an adapter prints it", field), button("Grade them", grade)];
}

/** @type {(id: string) => Content} */
function ending(id) {
  const ask = `End run ${id}? Its report, messages, faults and objects go, and their charges are refunded.`;
  const end = async () => {
    await call("DELETE /runs/{id}", { ids: [id] });
    location.replace(address(["runs"]));
    return `Run ${id} has ended.`;
  };
  const saveAndEnd = async () => `${save("index.html", await download(REPORTS["index.html"], { ids: [id] }))} ${await end()}`;
  return h("div", { class: "row" }, button("Save the report and end", saveAndEnd, { ask }), button("End without the report", end, { ask }));
}

/** @type {import("../sections.js").Page} */
export async function runPage({ id }) {
  const report = await call("GET /runs/{id}", { ids: [id] });
  const caseItem = (/** @type {Json} */ it) => item(it.id, [badge(it.verdict), strong(it.id), " ", soft(it.title)], () => [
    h("ul", {}, it.findings.map((/** @type {string} */ finding) => h("li", {}, finding))),
    h("p", {}, soft(`${it.level}, ${it.section}. ${it.fix}`)),
  ]);
  return () => [
    heading(`Run ${id}: ${report.client}`),
    h("div", { class: "row" },
      Object.entries(report.summary).map(([verdict, count]) => h("span", {}, badge(verdict), count)),
      Object.entries(REPORTS).map(([file, route]) => button(`Download ${file}`, async () => save(file, await download(route, { ids: [id] }))))),
    card("", item("answers", "Enter your client's answers", () => answersForm(id)), item("end", "End this run", () => ending(id))),
    card("", report.cases.map(caseItem)),
  ];
}
