// Launch applications and allocation tokens.

import { call, queued } from "../api.js";
import { task } from "../form/form.js";
import { button } from "../view/controls.js";
import { badge, card, empty, heading, nextPage, row, strong, table } from "../view/parts.js";

/** @import { Json } from "../api.js" */
/** @import { View } from "../view/dom.js" */

/** @type {(application: Json) => View} */
const decision = ({ id, name, registrar, status }) =>
  task([badge(status), strong(id), ` ${name}, for ${registrar}`], "POST /applications/{id}/status", { submit: `Set the status of ${id}`, ids: [id], first: ["status"], done: queued });

/** @type {(token: Json) => View} */
function tokenRow({ name, spent }) {
  const remove = () => call("DELETE /tokens/{name}", { ids: [name] }).then(() => `Removed the token of ${name}.`);
  return row(name, name, spent ? "spent" : "unused", button("Remove", remove, { label: `Remove the token of ${name}` }));
}

/** @type {import("../sections.js").Page} */
export async function launchPage({ id: paged, query }) {
  const cursorOf = (/** @type {string} */ list) => ({ query: { cursor: paged === list && query.get("cursor") } });
  const [applications, tokens] = await Promise.all([call("GET /applications", cursorOf("applications")), call("GET /tokens", cursorOf("tokens"))]);
  return () => [
    heading("Launch"),
    card("Applications",
      applications.items.length > 0 ? applications.items.map(decision) : empty("There are none. Registrars make them over EPP, in a sunrise or a landrush."),
      nextPage(applications.next, ["launch", "applications"], query)),
    card("Allocation tokens",
      table(["Name", "Token", ""], tokens.items.map(tokenRow), "No name has one."),
      nextPage(tokens.next, ["launch", "tokens"], query),
      task("Give a name a token", "POST /tokens", { submit: "Save", done: () => "Saved." })),
  ];
}
