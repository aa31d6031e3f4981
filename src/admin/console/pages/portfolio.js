// A registrar's own list of domains: loading it after a preview, and comparing it with the registry.

import { all } from "../api.js";
import { Upload, inConsoleWords } from "../form/upload.js";
import { optionsOf, tell } from "../view/controls.js";
import { h } from "../view/dom.js";
import { address, card, counted, heading, row, strong, table, words } from "../view/parts.js";
import { text } from "../view/snapshot.js";

/** @import { Json } from "../api.js" */
/** @import { Content } from "../view/dom.js" */

const FIELDS = ["name", "tld", "expires_at", "created_at", "statuses", "lock", "registry_lock", "ns", "registrar", "registrant", "auth_info", "ignore"];
const DIFFERENCES_SHOWN = 500;

/** A file, and the user's word on how it is to be read. Each change asks the server again. */
class Reading {
  upload = new Upload();
  /** @type {Record<string, string | boolean>} */
  #chosen = {};
  /** Fields by their columns' numbers. @type {Map<number, string>} */
  #columns = new Map();
  /** The name of the file that the columns and the sheet were chosen for. */
  #name = "";
  /** @type {string[]} */
  registrars = [];

  /** @param {() => unknown} ask */
  constructor(ask) {
    this.ask = () => this.upload.file && ask();
  }

  /** @returns {Record<string, Json>} */
  get query() {
    const column = [...this.#columns].map(([number, field]) => field && `${number}=${field}`);
    return { registrar: this.registrars[0], ...this.#chosen, name: this.upload.file?.name, column };
  }

  /** @type {(switches: string[]) => Content} */
  fields(switches) {
    const onchange = (/** @type {{ target: HTMLInputElement }} */ { target }) => {
      this.#chosen[target.name] = target.type === "checkbox" ? target.checked : target.value;
      if (target.name === "sheet") this.#columns.clear();
      this.ask();
    };
    const onChosen = () => {
      // A mended file keeps the choices that were made for it.
      if (this.#name !== this.upload.file?.name) [this.#columns, this.#chosen.sheet] = [new Map(), ""];
      this.#name = this.upload.file?.name ?? "";
      this.ask();
    };
    const { registrar, date_order, sheet } = this.query;
    return h("div", { class: "fields" },
      this.upload.chooser("file", onChosen),
      h("label", {}, "registrar", h("select", { name: "registrar", onchange }, optionsOf(this.registrars, registrar))),
      h("label", {}, "date order", h("select", { name: "date_order", onchange }, optionsOf([["", "As the file shows"], ["dmy", "Day first"], ["mdy", "Month first"]], date_order))),
      h("label", { key: `sheet of ${this.#name}` }, "sheet", h("input", { name: "sheet", value: sheet, placeholder: "The one that lists domains", onchange })),
      switches.map((name) => h("label", { class: "check" }, h("input", { type: "checkbox", name, checked: this.query[name], onchange }), words(name))));
  }

  /** @returns {Content} */
  columns() {
    const { columns = [], notes = [] } = this.upload.answer ?? this.upload.problem ?? {};
    const options = FIELDS.map((/** @returns {[string, string]} */ (name) => [name, words(name)]));
    const rows = columns.map((/** @type {Json} */ { number, heading, field }) => {
      const onchange = (/** @type {{ target: HTMLSelectElement }} */ { target }) => (this.#columns.set(number, target.value), this.ask());
      const label = heading || `column ${number}`;
      const chosen = this.#columns.get(number) || (field ?? "");
      return row(`${number} ${heading}`, label, h("select", { "aria-label": `Read ${label} as`, onchange }, optionsOf([["", "not understood"], ...options], chosen)));
    });
    return [notes.map((/** @type {string} */ note) => h("p", {}, inConsoleWords(note))), table(["Column", "Read as"], rows)];
  }
}

/** @type {(answer: Json) => string} */
const counts = (answer) => ["domains", "hosts", "contacts", "registrars"].map((what) => `${what}: ${answer[what]}`).join(", ");

/** @type {Reading} */
const loading = new Reading(() => loading.upload.send("Reading the file", "POST /fixtures", { query: { ...loading.query, dry_run: true } }));

async function load() {
  const loaded = await loading.upload.send("Loading", "POST /fixtures", { query: loading.query });
  if (!loaded) return;
  loading.upload.clear();
  loading.upload.file = undefined;
  location.hash = address(["domains"]);
  tell(`Loaded ${counts(loaded)}.`);
}

/** @type {import("../sections.js").Page} */
export async function loadPage() {
  loading.registrars = (await all("GET /registrars")).map(({ id }) => id);
  const { upload } = loading;
  return () => [
    heading("Load a file", "Choose a CSV, xlsx or ODS export of domains, or a fixture file. Nothing changes until you press Load."),
    card("",
      loading.fields(["add_zones", "skip_bad_rows"]),
      upload.status(),
      upload.answer && h("p", {}, strong(`A load would add ${counts(upload.answer)}.`)),
      loading.columns(),
      upload.button("Load", load, Boolean(upload.answer))),
  ];
}

/** @type {Reading} */
const comparing = new Reading(() => comparing.upload.send("Comparing", "POST /diff", { query: comparing.query }));

/** @type {(cause: Json) => string} */
const lastChange = ({ operation, op, who, date }) => `${[operation, op].filter(Boolean).join(" ")} by ${who} at ${text(date)}`;

/** @type {(difference: Json) => string} */
function itsMessage({ cause, message }) {
  if (message) return `${message.id}, ${message.delivery}`;
  if (cause?.lapsed_at_load) return "none, since it had expired when it was loaded";
  return cause?.own_command ? "none, since it was the registrar's own command" : "";
}

/** @type {(compared: Json) => Content} */
function differences({ domains, differences }) {
  const rows = differences.slice(0, DIFFERENCES_SHOWN).map((/** @type {Json} */ it) =>
    row(`${it.name} ${it.type}`, it.name, words(it.type), text(it.file, ", "), text(it.registry, ", "), it.cause && lastChange(it.cause), itsMessage(it)));
  return [
    h("p", {}, strong(`Compared ${counted(domains, "domain")}, and found ${counted(differences.length, "difference")}.`), rows.length < differences.length && ` These are the first ${rows.length}.`),
    table(["Domain", "What differs", "Your file", "The registry", "Last change", "Its message"], rows),
  ];
}

/** @type {import("../sections.js").Page} */
export async function diffPage() {
  comparing.registrars = (await all("GET /registrars")).map(({ id }) => id);
  const { upload } = comparing;
  return () => [
    heading("Reconcile", "Choose your own export of a registrar's domains, to see where it and the registry disagree, and which message said so."),
    card("", comparing.fields([]), upload.status(), upload.answer && differences(upload.answer), comparing.columns(), upload.button("Compare again", comparing.ask)),
  ];
}
