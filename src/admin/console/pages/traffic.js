// Many events at once: random traffic, and scenarios.

import { all, call } from "../api.js";
import { task } from "../form/form.js";
import { button, item } from "../view/controls.js";
import { h } from "../view/dom.js";
import { card, counted, heading, row, soft, strong, table } from "../view/parts.js";

/** @import { Json } from "../api.js" */
/** @import { Content, View } from "../view/dom.js" */

/** @type {(answer: Json) => string} */
const played = ({ steps }) => `Ran ${counted(steps.length, "step")}. The messages are in the queues.`;

/** @type {(stream: Json) => View} */
function streamRow({ registrar, seed, made, running, failure }) {
  const stop = () => call("DELETE /traffic", { query: { registrar } }).then(() => `Stopped ${registrar}'s traffic.`);
  return row(registrar, registrar, seed, made, running ? button("Stop", stop, { label: `Stop ${registrar}'s traffic` }) : (failure ?? "ended"));
}

/** @type {(scenario: Json) => View} */
const scenarioTask = ({ name, description }) =>
  task([strong(name), " ", soft(description)], "POST /scenarios/{name}/run", { submit: `Run ${name}`, ids: [name], done: played });

let ownScenario = "";

/** @type {() => Content} */
function ownTask() {
  const oninput = (/** @type {{ target: HTMLTextAreaElement }} */ { target }) => (ownScenario = target.value);
  const run = () => call("POST /scenarios", { body: new Blob([ownScenario]) }).then(played);
  return [h("label", {}, "The scenario, as JSON", h("textarea", { rows: 8, spellcheck: "false", oninput }, ownScenario)), button("Run it", run)];
}

/** @type {import("../sections.js").Page} */
export async function trafficPage() {
  const [streams, scenarios] = await Promise.all([all("GET /traffic"), all("GET /scenarios")]);
  return () => [
    heading("Traffic and scenarios", "Traffic is a seeded stream of the registry's own events on a registrar's objects. A scenario is a story of actions and clock steps."),
    card("Traffic",
      table(["Registrar", "Seed", "Events made", ""], streams.map(streamRow), "There is none."),
      task("Start traffic", "POST /traffic", { submit: "Start", done: () => "The traffic runs." })),
    card("Scenarios", scenarios.map(scenarioTask), item("own scenario", "Run a scenario of your own", ownTask)),
  ];
}
