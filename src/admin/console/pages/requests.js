// Change requests, for the operator to approve or reject.

import { call } from "../api.js";
import { task } from "../form/form.js";
import { h, keyed } from "../view/dom.js";
import { address, badge, card, choices, empty, heading, instant, nextPage, soft } from "../view/parts.js";

/** @import { Json } from "../api.js" */

const DECISIONS = { Approve: "POST /change-requests/{id}/approve", Reject: "POST /change-requests/{id}/reject" };

/** @type {(request: Json) => import("../view/dom.js").View} */
function entry({ id, status, registrar, priority, categories, description, actions, runs_at, failure }) {
  const done = (/** @type {Json} */ answer) => `Change request ${answer.id} is ${answer.status}.`;
  const about = [registrar, `${priority} priority`, categories.join(", "), runs_at && `runs by itself at ${instant(runs_at)}`];
  return keyed(id, card([badge(status), id],
    h("p", {}, description),
    h("p", {}, soft(about.filter(Boolean).join(" · "))),
    failure && h("p", { class: "error" }, failure),
    h("ol", {}, actions.map((/** @type {Json} */ action) => h("li", {}, action.summary))),
    status === "submitted" && Object.entries(DECISIONS).map(([verb, route]) => task(verb, route, { submit: `${verb} ${id}`, ids: [id], omit: ["case"], done }))));
}

/** @type {import("../sections.js").Page} */
export async function requestsPage({ query }) {
  const { status = "", cursor } = Object.fromEntries(query);
  const page = await call("GET /change-requests", { query: { status, cursor, limit: 50 } });
  const filters = [["", "All"], ["submitted", "Waiting for a decision"]];
  return () => [
    heading("Change requests"),
    choices("Which requests", filters.map(([value, text]) => [text, address(["change-requests"], { status: value }), value === status])),
    page.items.length > 0 ? page.items.map(entry) : card("", empty("There are none. Registrars make them over EPP.")),
    nextPage(page.next, ["change-requests"], query),
  ];
}
