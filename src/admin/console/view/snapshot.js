// Showing an object's values, and how two states of it differ.

import { h } from "./dom.js";
import { facts, instant, row, table, words } from "./parts.js";

/** @import { Json } from "../api.js" */
/** @import { Content, View } from "./dom.js" */

/** @type {Record<string, string>} */
const LABELS = { ns: "name servers", ds: "DS records", roid: "ROID", rgp_statuses: "grace periods", hosts: "subordinate hosts" };

/** @type {(value: Json, between?: string) => string} */
export function text(value, between = "\n") {
  if (value === null || value === undefined) return "";
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (Array.isArray(value)) return value.map((it) => text(it, " ")).join(between);
  if (typeof value !== "object") return /^\d{4}-\d\d-\d\dT[\d:.]+Z$/.test(value) ? instant(value) : String(value);
  return Object.values(value).map((it) => text(it, " ")).filter(Boolean).join(" · ");
}

/** A line for each value inside, after its path. @type {(value: Json, path?: string) => string[]} */
export function lines(value, path = "") {
  const isPlain = (/** @type {Json} */ it) => it === null || typeof it !== "object";
  if (isPlain(value) || (Array.isArray(value) && value.every(isPlain))) {
    return text(value, ", ") ? [[path, text(value, ", ")].filter(Boolean).join(": ")] : [];
  }
  return Object.entries(value).flatMap(([name, it]) => lines(it, path ? `${path}.${name}` : name));
}

/** @type {(object: Json, field: string) => string} */
function shown(object, field) {
  const value = object?.[field];
  if (!value) return field === "suspended" ? "" : text(value);
  if (field === "disclose") return `${value.flag ? "disclose" : "do not disclose"}: ${value.fields.join(", ")}`;
  if (field === "locks") return value.map((/** @type {Json} */ it) => `${it.type} lock${it.case ? `, case ${it.case.id}` : ""}`).join("\n");
  if (field === "glue") return Object.entries(value).map(([name, it]) => `${name} ${text(it, " ")}`).join("\n");
  const isList = Array.isArray(value) || ["voice", "fax"].includes(field);
  return isList ? text(value) : lines(value).join("\n");
}

/** @type {(...objects: Json[]) => string[]} */
function fields(...objects) {
  const names = new Set(["statuses", ...objects.flatMap((object) => Object.keys(object))]);
  return [...names].filter((name) => !["kind", "next_event"].includes(name) && objects.some((object) => shown(object, name)));
}

/** @type {(object: Json) => View} */
export const snapshot = (object) => facts(fields(object).map((name) => [LABELS[name] ?? words(name), shown(object, name)]));

/** @type {(before: Json, after: Json) => Content} */
export function difference(before, after) {
  const changed = fields(before, after).filter((name) => shown(before, name) !== shown(after, name));
  const rows = changed.map((name) =>
    row(name, LABELS[name] ?? words(name), h("del", {}, shown(before, name) || "—"), h("ins", {}, shown(after, name) || "—")));
  return table(["Field", "Before", "After"], rows, "Nothing that a snapshot shows was changed.");
}

/** Who, why and under which case. @type {(change: Json) => string} */
export const attribution = ({ date, who, reason, case: under }) =>
  [instant(date), who, reason, under && `${under.name ?? under.type} case ${under.id}`].filter(Boolean).join(" · ");
