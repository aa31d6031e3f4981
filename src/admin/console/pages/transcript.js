// The EPP commands of this server, newest first, with repeats folded.

import { call } from "../api.js";
import { item, opened, search, searchField } from "../view/controls.js";
import { h, refresh } from "../view/dom.js";
import { badge, card, empty, heading, instant, link, refusal, soft, strong, xml } from "../view/parts.js";

/** @import { Json } from "../api.js" */
/** @import { View } from "../view/dom.js" */

const FILTERS = ["registrar", "command", "code", "object"];

/** A refusal's own address, and the profile, if a switch in it would pass the command. @type {(response: Json) => View} */
function reasonOf({ id, reason, registrar }) {
  const hasSwitch = registrar && /would accept this/.test(reason);
  return h("p", { class: "error" }, reason, " ", link("Frames", "transcript", String(id)), hasSwitch && [" · ", link(`Change ${registrar}'s profile`, "registrars", registrar)]);
}

/** @type {(frame: Json) => View} */
const side = (frame) => h("div", {}, h("h3", {}, frame.from), frame.xml ? xml(frame.xml) : empty("Nothing was sent."));

/** @type {(folded: Json) => string} */
const keyOf = ({ first }) => `exchange ${first}`;

/** @type {(folded: Json, startsOpen?: boolean) => View} */
function exchange(folded, startsOpen) {
  const { command, response, times } = folded;
  const where = [response.object, instant(response.time), response.registrar, `connection ${response.connection}`];
  const summary = [
    response.code && badge(String(response.code)),
    strong(response.command ?? (response.code ? "unreadable frame" : "greeting")),
    " ",
    times > 1 && badge(`×${times}`),
    response.replayed && badge("replayed"),
    soft(where.filter(Boolean).join(" · ")),
    response.reason && reasonOf(response),
    [...(command?.notes ?? []), ...response.notes].map((note) => h("p", { class: "soft" }, `Note: ${note}`)),
  ];
  return item(keyOf(folded), summary, () => h("div", { class: "pair" }, command && side(command), side(response)), startsOpen);
}

/** @type {(id: number) => Promise<Json>} */
async function entryOf(id) {
  const [entry] = (await call("GET /transcript", { query: { cursor: id - 1, limit: 1 } })).items;
  return entry?.id === id ? entry : undefined;
}

/** @type {import("../sections.js").Page} */
export async function framesPage({ id }) {
  const response = await entryOf(Number(id));
  const command = response?.answers && (await entryOf(response.answers));
  return () => [
    heading("Frames"),
    card("", response ? exchange({ command, response, first: id, times: 1 }, true) : empty("The transcript no longer has these frames.")),
  ];
}

/** What is listed, for the search in `query`. @type {{ query: string, lines: Json[], isPaused: boolean }} */
const list = { query: "", lines: [], isPaused: false };

/** A line that is open stays as the user is reading it, even once newer ones have pushed it out. @type {(found: Json[]) => Json[]} */
function withOpenLines(found) {
  const open = new Map(list.lines.filter((it) => opened.get(keyOf(it))).map((it) => [it.first, it]));
  const lines = found.map((it) => ({ ...(open.get(it.first) ?? it), times: it.times }));
  return [...lines, ...[...open.values()].filter(({ first }) => found.every((it) => it.first !== first))];
}

/** @type {import("../sections.js").Page} */
export async function transcriptPage({ query }) {
  if (list.query !== String(query)) Object.assign(list, { query: String(query), lines: [], isPaused: false });
  const found = list.isPaused || await call("GET /transcript/folded", { query: { ...Object.fromEntries(query), limit: 100 } })
    .catch((error) => (error.status === 422 ? error : Promise.reject(error)));
  if (found.items && !list.isPaused) list.lines = withOpenLines(found.items.reverse());
  const onclick = () => {
    list.isPaused = !list.isPaused;
    refresh();
  };
  const none = query.size > 0 ? "Nothing matches." : "No frames yet. They show here as they come, with passwords and authInfo masked.";
  return () => [
    heading("Transcript"),
    search(["transcript"],
      FILTERS.map((name) => searchField(name, name, query)),
      h("label", { class: "check" }, h("input", { type: "checkbox", name: "refused", value: "true", checked: query.get("refused") === "true" }), "refused")),
    h("p", { class: "row" }, h("button", { type: "button", onclick }, list.isPaused ? "Resume" : "Pause"), list.isPaused && soft("New frames are not shown.")),
    card("", found instanceof Error ? refusal(found.message) : list.lines.length > 0 ? list.lines.map((it) => exchange(it)) : empty(none)),
  ];
}
