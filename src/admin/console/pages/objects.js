// The lists of domains, hosts and contacts.

import { all, call, queued } from "../api.js";
import { task } from "../form/form.js";
import { item, optionsOf, search, searchField } from "../view/controls.js";
import { h } from "../view/dom.js";
import { badge, card, day, heading, link, nextPage, refusal, row, table, words } from "../view/parts.js";

/** @import { Json } from "../api.js" */

/** @type {(action: Json) => import("../view/dom.js").View} */
const bulkTask = ({ name }) => task(name, "POST /bulk/domains/{action}", {
  submit: `Run ${name} on them all`,
  ids: [name],
  ask: ({ registrar }) => Boolean(registrar) && `Run ${name} on every domain of ${registrar}?`,
  done: ({ succeeded, failed, results, error }) => {
    const first = error ?? results.find((/** @type {Json} */ it) => it.error)?.error;
    return `Done for ${succeeded}, and refused for ${failed}. ${first?.detail ?? ""}`;
  },
});

/** @type {(kind: string) => import("../sections.js").Page} */
export const listPage = (kind) => async ({ query }) => {
  const [collection, { q, registrar, cursor }] = [`${kind}s`, Object.fromEntries(query)];
  const [page, registrars, actions] = await Promise.all([
    call("GET /{kind}s", { ids: [kind], query: { q, registrar, cursor, limit: 50 } }).catch((it) => (it.status === 422 ? it : Promise.reject(it))),
    all("GET /registrars"),
    call("GET /actions"),
  ]);
  const ids = registrars.map(({ id }) => id);
  const rows = (page.items ?? []).map((/** @type {Json} */ { id, name = id, ...object }) => row(name,
    link(name, collection, name),
    object.registrar,
    [...new Set([...object.statuses, ...(object.rgp_statuses ?? [])])].map(badge),
    day(object.expires_at ?? object.created_at),
    object.next_event && [words(object.next_event.event), ", ", day(object.next_event.at)]));
  const headings = ["Name", "Registrar", "Statuses", kind === "domain" ? "Expires" : "Created", "Next"];
  const none = q || registrar ? "Nothing matches." : `There are no ${collection} yet. Create one below or over EPP, or load a file.`;
  return () => [
    heading(collection[0].toUpperCase() + collection.slice(1)),
    search([collection],
      searchField("q", `Search ${collection}`, query),
      h("select", { name: "registrar", "aria-label": "Registrar" }, optionsOf([["", "All registrars"], ...ids], registrar))),
    card("", page instanceof Error ? refusal(page.message) : [table(headings, rows, none), nextPage(page.next, [collection], query)]),
    card("",
      task(`Create a ${kind}`, "POST /{kind}s", {
        submit: "Create",
        ids: [kind],
        first: ["name", "id", "registrar", "addresses", "years", "email"],
        values: { registrar: ids[0] },
        done: queued,
      }),
      kind === "domain" && item("bulk", "Run an action on many domains", () =>
        actions.items.filter((/** @type {Json} */ it) => it.kind === kind).map(bulkTask))),
  ];
};
