// The clock, and the other ways to move the whole sandbox: scenarios, snapshots and reset.

import { all, call } from "./api.js";
import { button, card, h, instant, item, table } from "./dom.js";
import { form } from "./form.js";

/** @typedef {import("./api.js").Json} Json */

/** @type {(answer: Json) => string} */
const told = ({ now }) => `It is now ${instant(now)}.`;

/** @type {(clock: Json) => Promise<Node[]>} */
export async function clockPage(clock) {
  const [scenarios, snapshots] = await Promise.all([all("/scenarios"), all("/snapshots")]);
  const steps = ["1 hour", "1 day", "5 days", "30 days", "45 days", "1 year"].map((by) => button(`+ ${by}`, () => call("POST", "/clock/advance", { by }).then(told)));
  const play = (/** @type {string} */ name) => call("POST", `/scenarios/${name}/run`).then(({ steps }) => `Ran ${steps.length} steps. The messages are in the queues.`);
  const saved = snapshots.map(({ name }) => {
    const path = `/snapshots/${encodeURIComponent(name)}`;
    return [name, [button("Restore", () => call("POST", `${path}/restore`).then(told)), button("Delete", () => call("DELETE", path).then(() => `Deleted ${name}.`))]];
  });
  return [
    h("h1", {}, "Clock"),
    card("",
      h("p", { class: "time" }, `${instant(clock.now)} UTC`),
      h("p", { class: "row soft" }, clock.frozen ? "It is frozen, and moves only when advanced." : "It runs with real time.", " An advance runs all that falls due on the way. Snapshots and a reset are of every registry that has this clock."),
      h("div", { class: "row" }, steps),
      item("Advance by another length, or to a time", await form("POST /clock/advance", { submit: "Advance", done: told }))),
    h("div", { class: "columns" },
      card("Scenarios", table(["Name", "What happens", ""], scenarios.map(({ name, description }) => [name, description, button("Run", () => play(name))]), "")),
      h("div", {},
        card("Snapshots", table(["Name", ""], saved, "None has been saved."), item("Save one", await form("POST /snapshots", { submit: "Save", done: ({ name }) => `Saved ${name}.` }))),
        card("Reset", item("Return to the state at start", await form("POST /reset", { submit: "Reset", done: told }))))),
  ];
}
