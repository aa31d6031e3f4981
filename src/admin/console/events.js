// Events that are not about one object: traffic, maintenance, launch applications and allocation tokens.

import { all, call, queued } from "./api.js";
import { badge, button, card, h, instant, item, table } from "./dom.js";
import { form } from "./form.js";

/** @type {(text: string, path: string) => HTMLElement} */
const remover = (text, path) => button(text, () => call("DELETE", path).then(() => "Done."));

/** @type {() => Promise<Node[]>} */
export async function eventsPage() {
  const [traffic, maintenance, applications, tokens] = await Promise.all(["/traffic", "/maintenance", "/applications", "/tokens"].map(all));
  const streams = traffic.map((it) => [it.registrar, it.seed, it.made, it.running ? remover("Stop", `/traffic?registrar=${encodeURIComponent(it.registrar)}`) : (it.failure ?? "ended")]);
  const events = maintenance.map((it) => [it.name ?? it.id, instant(it.start), instant(it.end), remover("Call off", `/maintenance/${encodeURIComponent(it.id)}`)]);
  const decisions = applications.map(async ({ id, name, registrar, status }) =>
    item([badge(status), h("strong", {}, id), ` ${name}, for ${registrar}`], await form("POST /applications/{id}/status", { submit: "Set", id, first: ["status"], done: queued })));
  const held = tokens.map((it) => [it.name, it.spent ? "spent" : "unused", remover("Remove", `/tokens/${encodeURIComponent(it.name)}`)]);
  return [
    h("h1", {}, "Events"),
    card("Traffic", table(["Registrar", "Seed", "Events made", ""], streams, "There is none."), item("Start traffic", await form("POST /traffic", { submit: "Start", done: () => "The traffic runs." }))),
    card("Maintenance", table(["Event", "Start", "End", ""], events, "None is announced."), item("Announce an event", await form("POST /maintenance", { submit: "Announce", first: ["start", "end", "name"], done: queued }))),
    card("Launch applications", applications.length > 0 ? await Promise.all(decisions) : table([], [], "There are none. Registrars make them over EPP, in a sunrise or a landrush.")),
    card("Allocation tokens", table(["Name", "Token", ""], held, "No name has one."), item("Give a name a token", await form("POST /tokens", { submit: "Save", done: () => "Saved." }))),
  ];
}
