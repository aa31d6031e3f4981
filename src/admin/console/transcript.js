// The EPP commands of this server, newest first, with repeats folded.

import { get } from "./api.js";
import { badge, card, empty, h, instant, item, link, soft, xml } from "./dom.js";

/** @typedef {import("./api.js").Json} Json */

const FILTERS = ["registrar", "command", "code", "object"];

/** A refusal's own address, and the profile, if a switch in it would pass the command. @type {(response: Json) => HTMLElement} */
function refusal({ id, reason, registrar }) {
  const hasSwitch = registrar && /would accept this/.test(reason);
  return h("p", { class: "error" }, reason, " ", link("Frames", "transcript", String(id)), hasSwitch && [" · ", link(`Change ${registrar}'s profile`, "registrars", registrar)]);
}

/** @type {(folded: Json) => HTMLDetailsElement} */
function exchange({ command, response, first, times }) {
  const where = [response.object, instant(response.time), response.registrar, `connection ${response.connection}`].filter(Boolean).join(" · ");
  const notes = [...(command?.notes ?? []), ...response.notes].map((note) => h("p", { class: "soft" }, `Note: ${note}`));
  const name = response.command ?? (response.code ? "unreadable frame" : "greeting");
  const marks = [times > 1 && badge(`×${times}`), response.replayed && badge("replayed")];
  const summary = [response.code && badge(String(response.code)), h("strong", {}, name), " ", ...marks, soft(where), response.reason && refusal(response), ...notes];
  const sides = h("div", { class: "pair" });
  const entry = item(summary, sides);
  const side = (/** @type {Json} */ frame) => h("div", {}, h("h3", {}, frame.from), frame.xml ? xml(frame.xml) : empty("The connection was closed."));
  entry.addEventListener("toggle", () => sides.append(...[command, response].filter(Boolean).map(side)), { once: true });
  entry.dataset.key = String(first);
  return entry;
}

/** @type {(id: string) => Promise<Node[]>} */
async function framesPage(id) {
  const entries = (await get("/transcript", { cursor: String(Math.max(0, Number(id) - 500)), limit: "500" })).items;
  const response = entries.find((/** @type {Json} */ it) => String(it.id) === id);
  if (!response) throw new Error("The transcript no longer has these frames.");
  const command = entries.findLast((/** @type {Json} */ it) => it.id < response.id && it.connection === response.connection && it.from === "client");
  const entry = exchange({ command, response, first: id, times: 1 });
  entry.open = true;
  return [h("h1", {}, "Frames"), card("", entry)];
}

/** @type {(id: string | undefined, query: URLSearchParams) => Promise<Node[]>} */
export async function transcriptPage(id, query) {
  if (id) return framesPage(id);
  const { items } = await get("/transcript/folded", { ...Object.fromEntries(query), limit: "100" });
  const fields = FILTERS.map((name) => h("input", { name, value: query.get(name) ?? "", placeholder: name, "aria-label": name, size: "12" }));
  const refused = h("input", { type: "checkbox", checked: query.get("refused") === "true" });
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    const given = [...fields.map(({ name, value }) => [name, value.trim()]), ["refused", refused.checked ? "true" : ""]];
    location.hash = `#/transcript?${new URLSearchParams(given.filter(([, value]) => value))}`;
  };
  return [
    h("h1", {}, "Transcript"),
    h("form", { class: "row", role: "search", onsubmit }, fields, h("label", { class: "check" }, refused, "refused"), h("button", { type: "submit" }, "Search")),
    card("", items.length > 0 ? items.reverse().map(exchange) : empty("No frames. They show here as they come, with passwords and authInfo masked.")),
  ];
}
