// A form for a route, with the curl command that does the same.
//
// What the user has entered is kept by route and object, apart from the document, and only that is sent.

import { call, curl } from "../api.js";
import { isRepeat, item, opened, tell } from "../view/controls.js";
import { h, redraw, refresh } from "../view/dom.js";
import { refusal } from "../view/parts.js";
import { Rows, group } from "./fields.js";
import { bodyOf, plain } from "./schema.js";

/** @import { Json } from "../api.js" */
/** @import { Content, View } from "../view/dom.js" */

/**
 * @typedef {object} Options
 * @property {string} submit
 * @property {(answer: Json, body: Json) => string} done Says what was done.
 * @property {string[]} [ids]
 * @property {Json} [values] What the form starts with, and sends.
 * @property {Json} [current] What the server has. It is shown, and not sent.
 * @property {string[]} [only] The fields to show. With `profile.input`, only that is shown of `profile`.
 * @property {string[]} [omit]
 * @property {string[]} [first] All other fields are tucked away.
 * @property {string[]} [clearable] The paths of the fields that are removed by emptying them.
 * @property {(body: Json) => string | false} [ask] A question to confirm first.
 * @property {(body: Json) => string[]} [idsOf] In place of `ids`, where a field names the object.
 * @property {Record<string, Json>} [more] Fields that are not sent.
 */

/** The fields that every action has, which are tucked away. */
const RARE = ["who", "reason_lang", "states"];

/** A draft's `number` rises when it has been sent, so that its controls start afresh. @type {Map<string, { edit?: Json, error?: string, isBusy?: boolean, number: number }>} */
const drafts = new Map();

/** The JSON of an edit, or `undefined` if it has nothing. @type {(edit: Json, current: Json, clearable: string[], path?: string) => Json} */
function sent(edit, current, clearable, path = "") {
  if (edit instanceof Rows) {
    const values = edit.rows.map(({ value }) => sent(value, undefined, [])).filter(Boolean);
    return edit.isTable ? Object.fromEntries(values.map(({ key = "", value = null }) => [key, value])) : values;
  }
  if (edit === null || typeof edit !== "object" || Array.isArray(edit)) return edit === "" && clearable.includes(path) ? null : edit;
  const hasValue = (/** @type {string} */ name) => (edit[name] ?? current?.[name] ?? "") !== "";
  if (current && clearable.includes(path) && !Object.keys({ ...current, ...edit }).some(hasValue)) return null;
  const parts = Object.entries(edit).map(([name, it]) => [name, sent(it, current?.[name], clearable, path ? `${path}.${name}` : name)]);
  const given = parts.filter(([, value]) => value !== undefined);
  return given.length > 0 ? Object.fromEntries(given) : undefined;
}

/** @type {(fields: [string, Json][], only?: string[]) => [string, Json][]} */
function narrowed(fields, only) {
  return fields.flatMap(([name, schema]) => {
    if (only?.includes(name) ?? true) return [[name, schema]];
    const parts = only?.filter((path) => path.startsWith(`${name}.`)).map((path) => path.slice(name.length + 1)) ?? [];
    return parts.length > 0 ? [[name, { properties: Object.fromEntries(narrowed(Object.entries(plain(schema).properties), parts)) }]] : [];
  });
}

/** @type {(route: string, options: Options) => string} */
const keyOf = (route, { ids = [], submit }) => JSON.stringify([route, ids, submit]);

/** @type {(route: string, options: Options) => View} */
export function form(route, options) {
  const { submit, done, values, current, only, omit = [], first, clearable = [], ask, idsOf, more = {} } = options;
  const key = keyOf(route, options);
  const draft = drafts.get(key) ?? { number: 0 };
  const change = (/** @type {Partial<typeof draft>} */ changed) => {
    drafts.set(key, { ...(drafts.get(key) ?? draft), ...changed });
    redraw();
  };
  const slot = { name: "", edit: draft.edit ?? values, current, set: (/** @type {Json} */ edit) => change({ edit }) };
  const entered = sent(slot.edit, current, clearable) ?? {};
  const request = { ids: idsOf?.(entered) ?? options.ids, body: Object.fromEntries(Object.entries(entered).filter(([name]) => !(name in more))) };

  const onsubmit = async (/** @type {Event} */ event) => {
    event.preventDefault();
    const question = ask?.(entered);
    if (draft.isBusy || (question && !confirm(question))) return;
    if (request.ids?.includes("")) return change({ error: "Give a name." });
    if (current && Object.keys(entered).length === 0) return change({ error: "You have changed nothing." });
    change({ isBusy: true });
    try {
      const answer = await call(route, request);
      drafts.set(key, { number: draft.number + 1 });
      if (opened.delete(key)) /** @type {Element} */ (event.target).closest("details")?.querySelector("summary")?.focus();
      tell(done(answer, entered));
      refresh();
    } catch (error) {
      change({ isBusy: false, error: /** @type {Error} */ (error).message });
    }
  };

  const described = Object.entries({ ...more, ...bodyOf(route, request.ids ?? []).schema.properties });
  const fields = narrowed(described, only && [...Object.keys(more), ...only]).filter(([name]) => !omit.includes(name));
  const isRare = (/** @type {[string, Json]} */ [name]) => (first ? !first.includes(name) : RARE.includes(name));
  const part = (/** @type {[string, Json][]} */ own) => h("div", { class: "fields" }, group(own, slot));
  const onclick = (/** @type {MouseEvent} */ event) => void (isRepeat(event) && event.preventDefault());
  return h("form", { key: `${key} ${draft.number}`, onsubmit },
    part(fields.filter((field) => !isRare(field))),
    fields.some(isRare) && item(`${key} more`, "More fields", () => part(fields.filter(isRare))),
    h("pre", {}, curl(route, request)),
    draft.error && refusal(draft.error),
    h("button", { type: "submit", onclick, "aria-disabled": draft.isBusy && "true" }, submit));
}

/** A form that is opened by its summary, and closes once it has been sent. @type {(summary: Content, route: string, options: Options) => View} */
export const task = (summary, route, options) => item(keyOf(route, options), summary, () => form(route, options));

/** @type {(route: string, options: Options) => boolean} */
export const isOpen = (route, options) => opened.get(keyOf(route, options)) ?? false;
