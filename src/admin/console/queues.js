// Each registrar's queue, with a before beside its after.

import { all, call, get, queued } from "./api.js";
import { badge, button, card, empty, h, instant, item, link, soft, xml } from "./dom.js";
import { form } from "./form.js";
import { attribution, snapshot } from "./snapshot.js";

/** @typedef {import("./api.js").Json} Json */

/** @type {(message: Json) => HTMLElement} */
const drop = ({ id }) => button(`Drop message ${id}`, () => call("DELETE", `/messages/${id}`).then(() => `Dropped message ${id}.`));

/** @type {(message: Json) => HTMLElement} */
const frame = (message) => h("details", {}, h("summary", {}, `XML of message ${message.id}`), xml(message.xml), drop(message));

/** @type {(message: Json) => HTMLElement | false} */
const delivered = ({ deliveries }) => deliveries > 0 && badge(`delivered ×${deliveries}, not acked`);

/** One message, or the two states of one change. @type {(messages: Json[]) => HTMLElement} */
function entry(messages) {
  const [first] = messages;
  if (!first.object) return card([badge(first.type.replace("_", " ")), first.text], h("p", {}, soft(instant(first.queued_at)), " ", delivered(first)), frame(first));
  const sides = messages.map((message, at) => h("div", {}, h("h3", {}, `${message.state} · message ${message.id}`), delivered(message), snapshot(message.object, messages[1 - at]?.object), frame(message)));
  const title = [badge([first.operation, first.op].filter(Boolean).join(" ")), link(first.name, `${first.kind}s`, first.name)];
  return card(title, h("p", {}, soft(attribution(first))), h("div", { class: "pair" }, sides));
}

/** @type {(id: string | undefined, query: URLSearchParams) => Promise<Node[]>} */
export async function queuePage(id, query) {
  const registrars = await all("/registrars");
  const chosen = id ?? (registrars.find((registrar) => registrar.queued > 0) ?? registrars[0])?.id;
  if (!chosen) return [h("h1", {}, "Queues"), card("", empty("There are no registrars."))];
  const page = await get(`/registrars/${encodeURIComponent(chosen)}/messages`, { cursor: query.get("cursor"), limit: "41" });
  /** @type {Json[][]} */
  const groups = [];
  for (const message of page.items) {
    const last = groups.at(-1);
    const continues = last?.length === 1 && last[0].state === "before" && message.state === "after" && last[0].sv_trid === message.sv_trid && last[0].object.roid === message.object.roid;
    if (continues) last.push(message);
    else groups.push([message]);
  }
  // The last group may be half of a pair, so it starts the next page.
  if (page.next) groups.pop();
  const more = page.next && h("p", {}, h("a", { href: `#/queues/${encodeURIComponent(chosen)}?cursor=${groups.flat().at(-1).id}` }, "Next page →"));
  const tabs = registrars.map(({ id, queued }) => h("span", {}, id === chosen ? h("strong", {}, id) : link(id, "queues", id), " ", badge(`${queued} waiting`)));
  const notice = await form("POST /registrars/{id}/messages", { submit: "Queue it", done: queued, id: chosen, omit: ["xml", "apply"] });
  const replay = await form("POST /registrars/{id}/messages", { submit: "Replay it", done: queued, id: chosen, omit: ["text"] });
  return [
    h("h1", {}, "Queues"),
    h("p", { class: "row" }, tabs),
    ...(groups.length > 0 ? groups.map(entry) : [card("", empty(`Nothing waits for ${chosen}. Run an action on one of its objects.`))]),
    more || "",
    card("", item("Queue a message that is only text", notice), item("Replay a captured poll response", replay)),
  ];
}
