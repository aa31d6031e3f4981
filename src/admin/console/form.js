// A form for a route, made from its OpenAPI schema, with the curl command that does the same.

import { call, curl, openapi } from "./api.js";
import { h, refresh, toast, words } from "./dom.js";

/** @typedef {import("./api.js").Json} Json */
/** `read` gives `undefined` for a field left empty. @typedef {{ element: HTMLElement, read: () => Json }} Control */

/** The fields that every action has, which are tucked away. */
const RARE = ["who", "reason_lang", "states"];

/** Follows references, and takes the first of a value's spellings. @type {(schema: Json, api: Json) => Json} */
function plain(schema, api) {
  const { $ref, anyOf, oneOf, ...rest } = schema;
  if ($ref) return { ...plain(api.components.schemas[$ref.split("/").pop()], api), ...rest };
  if (anyOf) return { ...plain(anyOf[0], api), ...rest };
  if (oneOf) return { ...rest, type: "string", enum: oneOf.flatMap((/** @type {Json} */ option) => option.enum ?? option.const) };
  return { ...rest, type: [rest.type].flat()[0] };
}

/** @type {(name: string, schema: Json, value: Json, api: Json) => Control} */
function control(name, schema, value, api) {
  const { type, description: title, enum: options, items, properties } = plain(schema, api);
  if (properties) {
    const { element, read } = group(Object.entries(properties), value ?? {}, api);
    const filled = () => (Object.keys(read()).length > 0 ? read() : undefined);
    return { element: h("fieldset", { class: "fields" }, h("legend", {}, words(name)), [...element.children]), read: filled };
  }
  if (type === "boolean") {
    const box = h("input", { type: "checkbox", name, checked: value === true });
    return { element: h("label", { class: "check", title }, box, words(name)), read: () => (box.checked ? true : value === undefined ? undefined : false) };
  }
  const member = items && plain(items, api);
  if (member?.enum && Array.isArray(value)) {
    const boxes = member.enum.map((/** @type {string} */ option) => h("input", { type: "checkbox", value: option, checked: value.includes(option) }));
    const labels = boxes.map((/** @type {HTMLInputElement} */ box) => h("label", { class: "check" }, box, box.value));
    const read = () => boxes.flatMap((/** @type {HTMLInputElement} */ box) => (box.checked ? [box.value] : []));
    return { element: h("fieldset", { class: "fields" }, h("legend", {}, words(name)), labels), read };
  }
  const placeholder = type === "object" ? "JSON object" : member && (member.properties ? "JSON list" : "with commas between");
  const isLong = name === "xml" || name === "config";
  const input = isLong ? h("textarea", { name, rows: "8", spellcheck: "false" }) : options
    ? h("select", { name }, ["", ...options].map((option) => h("option", { selected: option === value }, option)))
    : h("input", { name, placeholder, type: type === "integer" ? "number" : /password|auth_info/.test(name) ? "password" : "text", autocomplete: "off", value: value?.toString() });
  const read = () => {
    const text = input.value.trim();
    if (text === "") return undefined;
    if (isLong) return input.value;
    if (type === "object") return parsed(text);
    if (member) return member.properties ? parsed(text) : text.split(/[\s,]+/);
    return type === "integer" ? Number(text) : text;
  };
  return { element: h("label", { title }, words(name), input), read };
}

/** What is not JSON is sent as it is, for the server to refuse by name. @type {(text: string) => Json} */
function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** @type {(fields: [string, Json][], values: Json, api: Json) => Control} */
function group(fields, values, api) {
  const controls = fields.map(([name, schema]) => ({ name, ...control(name, schema, values[name], api) }));
  const read = () => Object.fromEntries(controls.map(({ name, read }) => [name, read()]).filter(([, value]) => value !== undefined));
  return { element: h("div", { class: "fields" }, controls.map(({ element }) => element)), read };
}

/**
 * @param {string} route A method and a path as OpenAPI has it, such as `POST /domains/{name}/lock`.
 * @param {{ submit: string, done: (answer: Json) => string, id?: string, values?: Json, first?: string[], omit?: string[] }} options
 *   With `first`, all other fields are tucked away.
 * @returns {Promise<HTMLElement>}
 */
export async function form(route, { submit, done, id = "", values = {}, first, omit = [] }) {
  const [method, template] = route.split(" ");
  const api = await openapi(template);
  const path = template.replace(/\{\w+\}/, () => encodeURIComponent(id));
  const { schema } = api.paths[`/api/v1${template}`][method.toLowerCase()].requestBody.content["application/json"];
  const fields = Object.entries(schema.properties ?? {}).filter(([name]) => !omit.includes(name));
  /** @type {(field: [string, Json]) => boolean} */
  const isRare = ([name]) => (first ? !first.includes(name) : RARE.includes(name));
  const [usual, rare] = [fields.filter((field) => !isRare(field)), fields.filter(isRare)].map((part) => group(part, values, api));
  const body = () => ({ ...usual.read(), ...rare.read() });

  const [command, error] = [h("pre", {}), h("p", { class: "error", role: "alert", hidden: true })];
  const sender = h("button", { type: "submit" }, submit);
  const oninput = () => command.replaceChildren(curl(method, path, JSON.parse(JSON.stringify(body(), (name, value) => (/password|auth_info/.test(name) ? "…" : value)))));
  const onsubmit = async (/** @type {Event} */ event) => {
    event.preventDefault();
    sender.disabled = true;
    try {
      toast(done(await call(method, path, body())));
      refresh();
    } catch (refusal) {
      [error.textContent, error.hidden, sender.disabled] = [/** @type {Error} */ (refusal).message, false, false];
    }
  };
  oninput();
  const more = fields.some(isRare) && h("details", {}, h("summary", {}, "More fields"), rare.element);
  return h("form", { oninput, onsubmit, "data-key": `${method} ${path}` }, usual.element, more, command, error, sender);
}
