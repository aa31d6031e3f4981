// A control for each kind of value that a schema can describe.

import { isSecret } from "../api.js";
import { optionsOf } from "../view/controls.js";
import { h } from "../view/dom.js";
import { words } from "../view/parts.js";
import { plain } from "./schema.js";

/** @import { Json } from "../api.js" */
/** @import { Content } from "../view/dom.js" */

/**
 * One value of a form. `edit` is what the user has made of it, if anything, and `current` is what the server has.
 * A field that had a value and was emptied is `""`.
 * @typedef {{ name: string, edit: Json, current: Json, set: (edit: Json) => void }} Slot
 */

let lastRow = 0;

/** The items of a list, or the entries of a table, each with an identity of its own. */
export class Rows {
  /** @param {{ id: number, value: Json }[]} rows @param {boolean} isTable */
  constructor(rows, isTable) {
    this.rows = rows;
    this.isTable = isTable;
  }
}

/** @type {(slot: Slot, name: string) => Slot} */
export const inside = ({ edit, current, set }, name) =>
  ({ name, edit: edit?.[name], current: current?.[name], set: (value) => set({ ...edit, [name]: value }) });

/** @type {(name: string, title: string | undefined, ...children: Content[]) => Content} */
const fieldset = (name, title, ...children) => h("fieldset", { class: "fields" }, h("legend", { title }, words(name)), children);

/** @type {(schema: Json, slot: Slot) => Content} */
function flag({ description: title, default: usual }, { name, edit, current, set }) {
  if (typeof current === "boolean" || usual === false) {
    const onchange = (/** @type {{ target: HTMLInputElement }} */ { target }) => set(target.checked);
    return h("label", { class: "check", title }, h("input", { type: "checkbox", name, checked: edit ?? current, onchange }), words(name));
  }
  const onchange = (/** @type {{ target: HTMLSelectElement }} */ { target }) => set(target.value ? target.value === "yes" : undefined);
  const chosen = edit === undefined ? "" : edit ? "yes" : "no";
  return h("label", { title }, words(name), h("select", { name, onchange }, optionsOf(["", "yes", "no"], chosen)));
}

/** @type {(schema: Json, options: string[], slot: Slot) => Content} */
function checkboxes({ description }, options, { name, edit, current, set }) {
  /** @type {string[]} */
  const chosen = edit ?? current ?? [];
  const toggle = (/** @type {string} */ option) => {
    const next = options.filter((it) => chosen.includes(it) !== (it === option));
    set(next.length > 0 || current ? next : undefined);
  };
  return fieldset(name, description, options.map((option) =>
    h("label", { class: "check" }, h("input", { type: "checkbox", checked: chosen.includes(option), onchange: () => toggle(option) }), option)));
}

/** @type {(schema: Json, member: Json, slot: Slot) => Content} */
function rowsOf({ description, type }, member, { name, edit, current, set }) {
  const isTable = type === "object";
  // A table's entries are laid over the server's, and a list replaces it.
  const held = isTable ? [] : (current ?? []).map((/** @type {Json} */ value, /** @type {number} */ at) => ({ id: -1 - at, value }));
  /** @type {Rows["rows"]} */
  const rows = edit?.rows ?? held;
  const keep = (/** @type {Rows["rows"]} */ kept) => set(kept.length > 0 || held.length > 0 ? new Rows(kept, isTable) : undefined);
  const entries = rows.map(({ id, value }, at) => {
    const slot = { name, edit: value, current: undefined, set: (/** @type {Json} */ it) => keep(rows.with(at, { id, value: it })) };
    const remove = h("button", { type: "button", "aria-label": `Remove row ${at + 1} of ${words(name)}`, onclick: () => keep(rows.toSpliced(at, 1)) }, "Remove");
    return h("div", { key: id, class: "fields entry" }, group(Object.entries(member.properties), slot), remove);
  });
  const add = () => keep([...rows, { id: ++lastRow, value: {} }]);
  return fieldset(name, description, entries, h("button", { type: "button", onclick: add }, `Add to ${words(name)}`));
}

/** A value of any type is text, unless it is `true`, `false` or a list in brackets. @type {(text: string) => Json} */
function untyped(text) {
  try {
    return /^(true$|false$|\[)/.test(text) ? JSON.parse(text) : text;
  } catch {
    return text;
  }
}

/** @type {(schema: Json, slot: Slot) => Content} */
function textual({ type, description: title, enum: options }, { name, edit, current, set }) {
  const [isLong, isNumber] = [name === "xml" || name === "config", type === "integer" || type === "number"];
  const hasCurrent = [current ?? []].flat().length > 0;
  /** @type {(text: string) => Json} */
  const read = (text) => {
    if (!text.trim()) return hasCurrent ? (type === "array" ? [] : "") : undefined;
    if (type === "array") return text.split(/[\s,]+/).filter(Boolean);
    if (isLong || isSecret(name)) return text;
    return isNumber && Number.isFinite(Number(text)) ? Number(text) : type ? text.trim() : untyped(text.trim());
  };
  const oninput = (/** @type {{ target: HTMLInputElement }} */ { target }) => set(read(target.value));
  const value = [edit ?? current ?? []].flat().join(", ");
  if (options) {
    const listed = options.filter(Boolean);
    return h("label", { title }, words(name), h("select", { name, oninput }, optionsOf(hasCurrent ? listed : ["", ...listed], value)));
  }
  if (isLong) return h("label", { title, class: "wide" }, words(name), h("textarea", { name, rows: 8, spellcheck: "false", oninput }, value));
  const kind = { type: isSecret(name) ? "password" : "text", inputmode: isNumber && "decimal", placeholder: type === "array" && "with commas between" };
  return h("label", { title }, words(name), h("input", { ...kind, name, value, autocomplete: "off", oninput }));
}

/** @type {(described: Json, slot: Slot) => Content} */
function field(described, slot) {
  const schema = plain(described);
  const member = schema.items && plain(schema.items);
  if (schema.properties) return fieldset(slot.name, schema.description, group(Object.entries(schema.properties), slot));
  if (schema.type === "boolean") return flag(schema, slot);
  if (member?.enum) return checkboxes(schema, member.enum, slot);
  if (member?.properties) return rowsOf(schema, member, slot);
  if (schema.type !== "object") return textual(schema, slot);
  const [value] = [...Object.values(schema.patternProperties ?? {}), schema.additionalProperties].filter((it) => typeof it === "object");
  return rowsOf(schema, { properties: { key: { type: "string" }, value: value ?? {} } }, slot);
}

/** @type {(fields: [string, Json][], slot: Slot) => Content} */
export const group = (fields, slot) => fields.map(([name, schema]) => field(schema, inside(slot, name)));
