// Maintenance events, outages and faults.

import { all, call, queued } from "../api.js";
import { task } from "../form/form.js";
import { button } from "../view/controls.js";
import { badge, card, heading, instant, row, table } from "../view/parts.js";

/** @import { Json } from "../api.js" */
/** @import { View } from "../view/dom.js" */

/** @type {(event: Json) => View} */
function eventRow({ id, name, start, end, outage }) {
  const callOff = () => call("DELETE /maintenance/{id}", { ids: [id] }).then(queued);
  return row(id, [name ?? id, " ", outage && badge("outage")], instant(start), instant(end), button("Call off", callOff, { label: `Call off ${name ?? id}` }));
}

/** @type {(event: Json) => View} */
const changeTask = (event) => task(`Change ${event.name ?? event.id}`, "PATCH /maintenance/{id}", {
  submit: "Change",
  ids: [event.id],
  first: ["start", "end", "outage"],
  current: { outage: false, ...event },
  done: queued,
});

/** @type {(armed: Json) => View} */
function faultRow({ id, fault }) {
  const remove = () => call("DELETE /faults/{id}", { ids: [id] }).then(() => "Removed the fault.");
  const limits = [fault.times && `${fault.times} more`, fault.until && `until ${instant(fault.until)}`, fault.probability && `with a chance of ${fault.probability}`];
  const isOfConnection = ["refuse", "no-greeting"].includes(fault.type);
  return row(id,
    [fault.type, fault.code, fault.delay].filter(Boolean).join(" "),
    fault.registrar ?? "any",
    isOfConnection ? "a new connection" : [fault.command ?? "any command", fault.object].filter(Boolean).join(" on "),
    limits.filter(Boolean).join(", "),
    button("Remove", remove, { label: `Remove fault ${id}` }));
}

/** @type {import("../sections.js").Page} */
export async function outagesPage() {
  const [events, { items: faults }] = await Promise.all([all("GET /maintenance"), call("GET /faults")]);
  const removeAll = () => call("DELETE /faults").then(() => "Removed all faults.");
  return () => [
    heading("Outages and faults", "An event with an outage takes EPP down while the sandbox clock is inside it. A fault strikes single commands or connections."),
    card("Faults",
      table(["Fault", "Registrar", "Strikes", "How often", ""], faults.map(faultRow), "No faults are waiting."),
      task("Inject a fault", "POST /faults", { submit: "Inject", values: { type: "drop-after-commit" }, done: () => "The fault is waiting." }),
      faults.length > 1 && button("Remove all faults", removeAll, { ask: "Remove every registrar's faults?" })),
    card("Maintenance",
      table(["Event", "Start", "End", ""], events.map(eventRow), "None is announced."),
      task("Announce an event", "POST /maintenance", { submit: "Announce", first: ["start", "end", "name", "outage"], done: queued }),
      events.map(changeTask)),
  ];
}
