// The lists of domains, hosts and contacts.

import { all, get, queued } from "./api.js";
import { badge, card, day, h, item, link, table, words } from "./dom.js";
import { form } from "./form.js";

/** @typedef {import("./api.js").Json} Json */

/** @type {(collection: string, query: URLSearchParams) => Promise<Node[]>} */
export async function listPage(collection, query) {
  const [kind, q, registrar] = [collection.slice(0, -1), query.get("q") ?? "", query.get("registrar") ?? ""];
  const [page, registrars] = await Promise.all([get(`/${collection}`, { q, registrar, cursor: query.get("cursor"), limit: "50" }), all("/registrars")]);

  const search = h("input", { type: "search", value: q, placeholder: `Search ${collection}`, "aria-label": `Search ${collection}` });
  const options = registrars.map(({ id }) => h("option", { selected: id === registrar }, id));
  const sponsor = h("select", { "aria-label": "Registrar" }, h("option", { value: "" }, "All registrars"), options);
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    location.hash = `#/${collection}?${new URLSearchParams({ q: search.value, registrar: sponsor.value })}`;
  };
  const rows = page.items.map((/** @type {Json} */ object) => [
    link(object.name ?? object.id, collection, object.name ?? object.id),
    object.registrar,
    [...new Set([...object.statuses, ...(object.rgp_statuses ?? [])])].map(badge),
    day(object.expires_at ?? object.created_at),
    object.next_event && [words(object.next_event.event), ", ", day(object.next_event.at)],
  ]);
  const headings = ["Name", "Registrar", "Statuses", kind === "domain" ? "Expires" : "Created", "Next"];
  const none = q || registrar ? "Nothing matches." : `There are no ${collection} yet. Create one below or over EPP, or load a file.`;
  const next = page.next && h("p", {}, h("a", { href: `#/${collection}?${new URLSearchParams({ q, registrar, cursor: page.next })}` }, "Next page →"));
  const first = ["name", "id", "registrar", "addresses", "years", "email"];
  const create = await form(`POST /${collection}`, { submit: "Create", done: queued, first, values: { registrar: registrars[0]?.id } });
  return [
    h("h1", {}, collection[0].toUpperCase() + collection.slice(1)),
    h("form", { class: "row", role: "search", onsubmit }, search, sponsor, h("button", { type: "submit" }, "Search")),
    card("", table(headings, rows, none), next),
    card("", item(`Create a ${kind}`, create)),
  ];
}
