// Registrars and their profiles, and the faults that wait for them.

import { all, call } from "./api.js";
import { badge, button, card, h, item, link, table } from "./dom.js";
import { form } from "./form.js";

/** @typedef {import("./api.js").Json} Json */

/** @type {(registrar: Json, isOpen: boolean) => Promise<HTMLElement>} */
async function entry({ id, profile, queued, client_cert_sha256 }, isOpen) {
  const traits = [profile.input, profile.unknown_services === "ignore" && "ignores unknown services", profile.states, profile.last_ack_msgq && "msgQ on the last ack", client_cert_sha256 && "client certificate", ...profile.wire, ...profile.quirks];
  const fields = await form("PATCH /registrars/{id}", { submit: "Save", id, values: { profile, client_cert_sha256 }, first: ["profile"], done: () => `Saved ${id}.` });
  const remove = button(`Delete ${id}`, async () => (confirm(`Delete ${id}, with its queue and its account?`) ? call("DELETE", `/registrars/${encodeURIComponent(id)}`).then(() => `Deleted ${id}.`) : "Nothing was deleted."));
  const section = item([h("strong", {}, id), " ", ...traits.filter(Boolean).map(badge)], h("p", {}, link(`${queued} waiting in its queue`, "queues", id)), fields, remove);
  return Object.assign(section, { open: isOpen });
}

/** @type {(chosen: string | undefined) => Promise<Node[]>} */
export async function registrarsPage(chosen) {
  const [registrars, faults] = await Promise.all([all("/registrars"), call("GET", "/faults")]);
  const rows = faults.items.map((/** @type {Json} */ { id, fault }) => [
    [fault.type, fault.code, fault.delay].filter(Boolean).join(" "),
    fault.registrar ?? "any",
    [fault.command ?? "any", fault.object].filter(Boolean).join(" on "),
    fault.times,
    button("Remove", () => call("DELETE", `/faults/${id}`).then(() => "Removed.")),
  ]);
  const create = await form("POST /registrars", { submit: "Create", first: ["id", "password"], done: ({ id }) => `Created ${id}.` });
  const inject = await form("POST /faults", { submit: "Inject", values: { type: "drop-after-commit", command: "poll:ack" }, done: () => "The fault is waiting." });
  return [
    h("h1", {}, "Registrars"),
    card("Profiles", await Promise.all(registrars.map((it) => entry(it, it.id === chosen))), item("Create a registrar", create)),
    card("Faults", table(["Fault", "Registrar", "Command", "Times left", ""], rows, "No faults are waiting."), item("Inject a fault", inject)),
  ];
}
