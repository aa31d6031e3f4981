// The server's registries, and which of them this page is about.

import { REGISTRY, SERVER, baseOf, call, elsewhere } from "./api.js";

/** @import { Json } from "./api.js" */

/** `here` is missing once a private registry is gone. @type {{ all: Json[], here?: Json }} */
export const registries = { all: [] };

/** A private registry of several parts has no objects of its own. @type {(registry: Json) => boolean} */
export const isSingle = (registry) => Object.keys(registry.registries).length === 1;

/** It says false if the page is leaving for a registry's own address. @type {() => Promise<boolean>} */
export async function findRegistry() {
  /** @type {Json[]} */
  const all = (await call("GET /registries")).items;
  const configured = all.filter((it) => !it.private);
  const here = all.find(({ name }) => name === (REGISTRY ?? configured[0].name));
  if (REGISTRY ? here && !isSingle(here) : configured.length > 1) {
    const [first] = REGISTRY ? all.filter(({ name }) => name.startsWith(`${here.name}.`)) : configured;
    location.replace(baseOf(first.name) + location.hash);
    return false;
  }
  // What spans the registries that share this one's clock goes to them all.
  const whole = here && !here.private ? SERVER : baseOf(REGISTRY?.split(".")[0] ?? "");
  for (const step of ["reset", "snapshots", "fixtures", "diff"]) elsewhere.set(step, whole);
  Object.assign(registries, { all, here });
  return true;
}
