// The zones: their rules, prices and lists, and what is published for them.

import { call, download } from "../api.js";
import { task } from "../form/form.js";
import { Upload } from "../form/upload.js";
import { button, item, save, tell } from "../view/controls.js";
import { h } from "../view/dom.js";
import { card, counted, facts, heading, instant, link, row, table, words } from "../view/parts.js";
import { lines } from "../view/snapshot.js";

/** @import { Json } from "../api.js" */
/** @import { Content } from "../view/dom.js" */

const LISTS = { premium: "POST /zones/{name}/premium", reserved: "POST /zones/{name}/reserved", claims: "POST /zones/{name}/claims" };
const PRICES = ["at", "prices", "early_access_fee", "premium", "tiers", "add_grace_limit"];
const CLEARABLE = ["phase_name", "prices.sync", "add_grace_limit"];

/** By zone and list. @type {Map<string, Upload>} */
const uploads = new Map();

/** @type {(what: string) => (zone: Json) => string} */
const told = (what) => ({ name, warnings = [] }) => [`${what} the zone ${name}.`, ...warnings].join(" ");

/** @type {import("../sections.js").Page} */
export async function zonesPage() {
  const rows = (await call("GET /zones")).items.map((/** @type {Json} */ { name, prices, currency, labels, scheduled }) =>
    row(name, link(name, "zones", name), prices.create, prices.renew, prices.transfer, currency, labels.premium, scheduled.length));
  return () => [
    heading("Zones and prices"),
    card("", table(["Zone", "Create", "Renew", "Transfer", "Currency", "Premium labels", "Changes to come"], rows, "No zone is served.")),
    card("", task("Add a zone", "POST /zones", { submit: "Add", first: ["name"], done: told("Added") })),
  ];
}

/** @type {(zone: Json, list: string, route: string) => Content} */
function listItem({ name, labels }, list, route) {
  const key = `${name} ${list}`;
  const upload = uploads.get(key) ?? new Upload();
  uploads.set(key, upload);
  const replace = async () => {
    const loaded = await upload.send("Loading", route, { ids: [name], query: { file: upload.file?.name } });
    if (loaded) tell(`The ${list} list now has ${counted(loaded.labels, "label")}.`);
  };
  return item(key, `${list}: ${counted(labels[list], "label")}`, () => [
    h("div", { class: "row" }, upload.chooser(`A new ${list} list`), upload.button(`Replace the ${list} list`, replace)),
    upload.status(),
  ]);
}

/** @type {import("../sections.js").Page} */
export async function zonePage({ id }) {
  const zone = await call("GET /zones/{name}", { ids: [id] });
  const { name, scheduled } = zone;
  const rules = Object.entries(zone).filter(([key]) => !["name", "scheduled", "labels", ...Object.keys(LISTS)].includes(key));
  const change = {
    ids: [name],
    current: Object.fromEntries(rules),
    clearable: CLEARABLE,
    done: (/** @type {Json} */ answer, /** @type {Json} */ { at }) => told(at ? "Scheduled a change to" : "Changed")(answer),
  };
  const waiting = scheduled.map((/** @type {Json} */ it) => row(it.number, instant(it.at), lines(it.keys).join(", ")));
  const shown = (/** @type {boolean} */ isPrice) =>
    facts(rules.filter(([key]) => [...PRICES, "currency"].includes(key) === isPrice).map(([key, value]) => [words(key), lines(value).join("\n")]));
  const saveFile = async () => save(`${name}.zone`, await download("GET /zones/{name}/file", { ids: [name] }));
  return () => [
    heading(`Zone ${name}`),
    h("div", { class: "columns" },
      h("div", {},
        card("Prices", shown(true), task("Change prices, now or at a time", "PATCH /zones/{name}", { ...change, submit: "Change the prices", only: PRICES })),
        card("Rules",
          task("Change rules, now or at a time", "PATCH /zones/{name}", { ...change, submit: "Change the rules", omit: [...PRICES.slice(1), ...Object.keys(LISTS)] }),
          shown(false))),
      h("div", {},
        card("Changes to come", table(["At", "Change"], waiting, "None is scheduled.")),
        card("Lists of labels", Object.entries(LISTS).map(([list, route]) => listItem(zone, list, route))),
        card("What is published", button("Download the zone file", saveFile)))),
  ];
}
