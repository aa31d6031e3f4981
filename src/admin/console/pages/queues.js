// Each registrar's queue, with a before beside its after.

import { all, call, queued } from "../api.js";
import { task } from "../form/form.js";
import { button, item } from "../view/controls.js";
import { h, keyed } from "../view/dom.js";
import { messageFacts, valuesOf } from "../view/message.js";
import { address, badge, card, choices, empty, heading, instant, link, nextPage, soft, words, xml } from "../view/parts.js";

/** @import { Json } from "../api.js" */
/** @import { Content, View } from "../view/dom.js" */

const QUEUE = "POST /registrars/{id}/messages";

/** @type {(message: Json) => Content} */
function subject({ kind, name }) {
  return ["domain", "host", "contact"].includes(kind) ? link(name, `${kind}s`, name) : name && `${words(kind)} ${name}`;
}

/** @type {(message: Json, other?: Json) => View} */
function side({ id, state, deliveries, values, xml: frame }, other) {
  const drop = () => call("DELETE /messages/{id}", { ids: [id] }).then(() => `Dropped message ${id}.`);
  return h("div", { key: id },
    h("h3", {}, state && `${state} · `, `message ${id}`),
    deliveries > 0 && badge(`delivered ×${deliveries}, not acked`),
    messageFacts(values, other?.values),
    item(`message ${id}`, `XML of message ${id}`, () => [xml(frame), button(`Drop message ${id}`, drop)]));
}

/** One message, or the two states of one change. It is known by its last, which is acked last. @type {(messages: Json[]) => View} */
function entry(messages) {
  const last = messages[messages.length - 1];
  const what = last.operation ? [last.operation, last.op].filter(Boolean).join(" ") : words(last.type);
  return keyed(last.id, card([badge(what), subject(last) || last.text],
    h("p", {}, soft(instant(last.queued_at), last.name && ` · ${last.text}`)),
    h("div", { class: "pair" }, messages.map((message, at) => side(message, messages[1 - at])))));
}

/** @type {(messages: Json[]) => Json[][]} */
function paired(messages) {
  /** @type {Json[][]} */
  const groups = [];
  for (const message of messages) {
    const [before, after] = groups.at(-1) ?? [];
    const continues = !after && before?.state === "before" && message.state === "after" && before.sv_trid === message.sv_trid && before.object.roid === message.object.roid;
    if (!continues) groups.push([]);
    groups.at(-1)?.push({ ...message, values: valuesOf(message.xml) });
  }
  return groups;
}

/** @type {import("../sections.js").Page} */
export async function queuePage({ id, query }) {
  const registrars = await all("GET /registrars");
  if (!id) {
    // The choice is made once, and is then in the address.
    const chosen = registrars.find((registrar) => registrar.queued > 0) ?? registrars[0];
    if (chosen) location.replace(address(["queues", chosen.id]));
    return () => [heading("Queues"), !chosen && card("", empty("There are no registrars."))];
  }
  const page = await call("GET /registrars/{id}/messages", { ids: [id], query: { cursor: query.get("cursor"), limit: 41 } });
  const groups = paired(page.items);
  // The last group may be half of a pair, so it starts the next page.
  if (page.next) groups.pop();
  return () => [
    heading("Queues"),
    choices("Registrars", registrars.map((it) => [it.id, address(["queues", it.id]), it.id === id, [" ", badge(`${it.queued} waiting`)]])),
    card("",
      task("Queue a message that is only text", QUEUE, { submit: "Queue it", ids: [id], only: ["text"], done: queued }),
      task("Replay a captured poll response", QUEUE, { submit: "Replay it", ids: [id], omit: ["text"], done: queued })),
    groups.length > 0 ? groups.map(entry) : card("", empty(`Nothing waits for ${id}. Run an action on one of its objects.`)),
    nextPage(page.next && groups.flat().at(-1).id, ["queues", id], query),
  ];
}
