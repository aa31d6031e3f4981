// Registrars and their profiles.

import { all, call } from "../api.js";
import { form, task } from "../form/form.js";
import { button, item } from "../view/controls.js";
import { h } from "../view/dom.js";
import { badge, card, heading, link, strong } from "../view/parts.js";

/** @import { Json } from "../api.js" */

/** @type {(registrar: Json) => string[]} */
const traits = ({ profile, client_cert_sha256 }) => [
  profile.input,
  profile.unknown_services === "ignore" && "ignores unknown services",
  profile.states,
  profile.last_ack_msgq && "msgQ on the last ack",
  profile.on_transfer !== "ignore" && `${profile.on_transfer}s transfers`,
  client_cert_sha256 && "client certificate",
  ...profile.wire,
  ...profile.quirks,
].filter(Boolean);

/** @type {(registrar: Json, startsOpen: boolean) => import("../view/dom.js").View} */
function entry(registrar, startsOpen) {
  const { id, queued } = registrar;
  const remove = () => call("DELETE /registrars/{id}", { ids: [id] }).then(() => `Deleted ${id}.`);
  return item(`registrar ${id}`, [strong(id), " ", traits(registrar).map(badge)], () => [
    h("p", { class: "row" }, link(`${queued} waiting in its queue`, "queues", id), link("Its account", "accounts", id)),
    form("PATCH /registrars/{id}", {
      submit: `Save ${id}`,
      ids: [id],
      first: ["profile"],
      omit: ["account"],
      current: registrar,
      clearable: ["client_cert_sha256"],
      done: () => `Saved ${id}.`,
    }),
    h("p", {}, button(`Delete ${id}`, remove, { ask: `Delete ${id}, with its queue and its account?` })),
  ], startsOpen);
}

/** @type {import("../sections.js").Page} */
export async function registrarsPage({ id: chosen }) {
  const registrars = await all("GET /registrars");
  return () => [
    heading("Registrars", "A profile says how the server treats a registrar. Saving sends only the keys that you have changed."),
    card("", registrars.map((it) => entry(it, it.id === chosen))),
    card("", task("Create a registrar", "POST /registrars", { submit: "Create", first: ["id", "password"], done: ({ id }) => `Created ${id}.` })),
  ];
}
