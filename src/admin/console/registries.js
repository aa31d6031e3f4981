// The server's registries: listing them, going from one to another, and making private ones.

import { REGISTRY, SERVER, all, call, elsewhere } from "./api.js";
import { badge, button, card, h, instant, item, table } from "./dom.js";
import { form } from "./form.js";

/** @typedef {import("./api.js").Json} Json */

/** @type {(name: string) => string} */
const pageOf = (name) => `${SERVER}registries/${name}/`;

/** A private registry of several parts has no objects of its own. @type {(registry: Json) => boolean} */
const isSingle = ({ registries }) => Object.keys(registries).length === 1;

/** Fills the header's chooser. It says false if the page is leaving for a registry's own address. @type {() => Promise<boolean>} */
export async function settle() {
  const registries = await all("/registries");
  const configured = registries.filter((it) => !it.private);
  const here = registries.find(({ name }) => name === (REGISTRY ?? configured[0].name));
  const parts = here && !isSingle(here) ? registries.filter(({ name }) => name.startsWith(`${here.name}.`)) : configured;
  if (REGISTRY ? here && !isSingle(here) : configured.length > 1) {
    location.replace(pageOf(parts[0].name) + location.hash);
    return false;
  }
  // What spans the registries that share this one's clock goes to them all.
  const whole = here?.private ? pageOf(here.name.split(".")[0]) : SERVER.href;
  for (const step of ["reset", "snapshots", "fixtures"]) elsewhere.set(step, whole);
  const chooser = /** @type {HTMLSelectElement} */ (document.querySelector("#registry"));
  const names = registries.filter(isSingle).map(({ name }) => name);
  chooser.replaceChildren(...names.map((name) => h("option", { selected: name === here?.name }, name)));
  chooser.hidden = names.length < 2 && Boolean(here);
  chooser.onchange = () => location.assign(pageOf(chooser.value) + location.hash.split(/[/?]/).slice(0, 2).join("/"));
  return true;
}

/** @type {() => Promise<Node[]>} */
export async function registriesPage() {
  const row = (/** @type {Json} */ { name, preset, epp, zones, expires_at, private: isPrivate }) => [
    [h("a", { href: `${pageOf(name)}#/domains` }, name), " ", isPrivate && badge("private")],
    preset, epp, zones.join(", "), expires_at && `${instant(expires_at)} UTC`,
    isPrivate && !name.includes(".") && button(`Delete ${name}`, async () => (confirm(`Delete ${name}, with all that is in it?`) ? call("DELETE", `/registries/${name}`).then(() => `Deleted ${name}.`) : "Nothing was deleted.")),
  ];
  const create = await form("POST /registries", { submit: "Make", first: ["name", "preset", "demo"], done: ({ name, epp }) => `Made ${name}, with EPP at ${epp}.` });
  const trust = h("p", { class: "row soft" }, "A client of any of them trusts", h("a", { href: `${SERVER}ca.pem`, download: "ca.pem" }, "ca.pem"));
  const rows = (await all("/registries")).map(row);
  return [h("h1", {}, "Registries"), card("", table(["Name", "Preset", "EPP", "Zones", "Removed at", ""], rows, ""), trust, item("Make a private registry", create))];
}
