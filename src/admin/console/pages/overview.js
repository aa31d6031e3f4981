// Every registry of the server: how to connect to it, and what it has just refused.

import { SERVER, baseOf, call, ifMissing } from "../api.js";
import { task } from "../form/form.js";
import { isSingle, registries } from "../registries.js";
import { button } from "../view/controls.js";
import { h, keyed } from "../view/dom.js";
import { address, badge, card, code, facts, heading, instant, soft, strong } from "../view/parts.js";

/** @import { Json } from "../api.js" */
/** @import { View } from "../view/dom.js" */

/** Of a server with many private registries, the rest are only listed. */
const LOOKED_INTO = 24;

/** @type {(registry: Json) => Promise<{ registrars: Json[], refusals: Json[] }>} */
async function lookInto({ name }) {
  const base = baseOf(name);
  const [registrars, refusals] = await Promise.all([
    call("GET /registrars", { base, query: { limit: 5 } }),
    call("GET /transcript/folded", { base, query: { refused: true, limit: 3 } }),
  ]);
  return { registrars: registrars.items, refusals: refusals.items.reverse() };
}

/** @type {(base: string, folded: Json) => View} */
const refused = (base, { first, response: { id, code, command, object, reason } }) =>
  h("li", { key: first }, badge(String(code)),
    h("a", { href: base + address(["transcript", String(id)]) }, [command ?? "unreadable frame", object].filter(Boolean).join(" ")), " ", soft(reason));

/** @type {(registry: Json, inside?: { registrars: Json[], refusals: Json[] }) => View} */
function entry({ name, preset, epp, epp_plain, rdap, zones, expires_at, private: isPrivate }, inside) {
  const base = baseOf(name);
  const remove = () => call("DELETE /registries/{name}", { ids: [name] }).then(() => `Deleted ${name}.`);
  return keyed(name, card([h("a", { href: `${base}#/domains` }, name), " ", isPrivate && badge("private")],
    facts([
      ["imitates", preset !== name && preset],
      ["EPP over TLS", code(epp)],
      ["without TLS", epp_plain && code(epp_plain)],
      ["log in as", inside?.registrars.map(({ id }) => id).join(", ")],
      ["zones", zones.slice(0, 20).join(", ") + (zones.length > 20 ? ` and ${zones.length - 20} more` : "")],
      ["admin API", code(`${base}api/v1`)],
      ["RDAP", rdap && code(`${base}rdap/`)],
      ["removed at", expires_at && `${instant(expires_at)} UTC`],
    ]),
    inside && [
      h("h3", {}, "Just refused"),
      inside.refusals.length > 0 ? h("ul", { class: "plain" }, inside.refusals.map((it) => refused(base, it))) : h("p", {}, soft("Nothing.")),
    ],
    isPrivate && !name.includes(".") && button(`Delete ${name}`, remove, { ask: `Delete ${name}, with all that is in it?` })));
}

/** @type {import("../sections.js").Page} */
export async function overviewPage() {
  /** @type {Json[]} */
  const all = (await call("GET /registries")).items;
  const inside = await Promise.all(all.map((it, at) =>
    (isSingle(it) && (at < LOOKED_INTO || it.name === registries.here?.name) ? lookInto(it).catch(ifMissing) : undefined)));
  return () => [
    heading("Overview"),
    h("p", { class: "about" }, "A client of any registry trusts ", h("a", { href: `${SERVER}ca.pem`, download: "ca.pem" }, "ca.pem"),
      ". Unless you have changed it, ", strong("ClientX"), " has the password ", code("foo-BAR2"), "."),
    h("div", { class: "cards" }, all.map((it, at) => entry(it, inside[at]))),
    card("", task("Make a private registry", "POST /registries", {
      submit: "Make",
      first: ["name", "preset", "demo"],
      done: ({ name, epp }) => `Made ${name}, with EPP at ${epp}.`,
    })),
  ];
}
