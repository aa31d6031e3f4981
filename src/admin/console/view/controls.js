// What a user opens and presses, and what the console says in return.

import { h, redraw, refresh } from "./dom.js";
import { address } from "./parts.js";

/** @import { Content, View } from "./dom.js" */

/** The items that the user has opened or closed on this page. @type {Map<string, boolean>} */
export const opened = new Map();

/** What can be opened. Its body is described only then. @type {(key: string, summary: Content, body: () => Content, startsOpen?: boolean) => View} */
export function item(key, summary, body, startsOpen = false) {
  if (startsOpen && !opened.has(key)) opened.set(key, true);
  const open = opened.get(key) ?? false;
  const onclick = (/** @type {Event} */ event) => {
    if (event.target instanceof Element && event.target.closest("a")) return;
    event.preventDefault();
    opened.set(key, !open);
    redraw();
  };
  return h("details", { key, class: "item", open }, h("summary", { onclick }, summary), open && body());
}

const SHOWN_MS = 6000;
let [success, failure] = ["", ""];
/** @type {ReturnType<typeof setTimeout> | undefined} */
let fading;

/** @type {(text: string) => void} */
export function tell(text) {
  [success, failure] = [text, ""];
  clearTimeout(fading);
  if (text) fading = setTimeout(() => ((success = ""), redraw()), SHOWN_MS);
  redraw();
}

/** A refusal stays until it is dismissed. @type {() => View} */
export const notices = () =>
  h("div", { id: "notices" },
    h("div", { role: "status" }, success),
    failure && h("div", { role: "alert" }, failure, h("button", { type: "button", onclick: () => tell("") }, "Dismiss")));

/** The server can answer between the two clicks of a double click. @type {(event: MouseEvent) => boolean} */
export const isRepeat = (event) => event.detail > 1;

/** @type {Set<string>} */
const busy = new Set();

/**
 * A button whose work says what it did, or throws why it could not.
 * @param {string} text
 * @param {() => Promise<string>} work
 * @param {{ label?: string, ask?: string }} options `label` tells it from others with the same text.
 * @returns {View}
 */
export function button(text, work, { label, ask } = {}) {
  const key = label ?? text;
  const onclick = async (/** @type {MouseEvent} */ event) => {
    if (isRepeat(event) || busy.has(key) || (ask && !confirm(ask))) return;
    busy.add(key);
    redraw();
    await work().then(tell, (error) => ([success, failure] = ["", error.message]));
    busy.delete(key);
    redraw();
    refresh();
  };
  return h("button", { key, type: "button", onclick, "aria-label": label, "aria-disabled": busy.has(key) && "true" }, text);
}

/** Hands the browser a file to save. @type {(name: string, contents: Blob) => string} */
export function save(name, contents) {
  const href = URL.createObjectURL(contents);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  return `Saved ${name}.`;
}

/** A form whose fields become the parameters of a page's address. @type {(path: string[], ...fields: Content[]) => View} */
export function search(path, ...fields) {
  const onsubmit = (/** @type {SubmitEvent} */ event) => {
    event.preventDefault();
    const given = [...new FormData(/** @type {HTMLFormElement} */ (event.target))];
    location.hash = address(path, Object.fromEntries(given.map(([name, value]) => [name, String(value).trim()])));
  };
  return h("form", { class: "row", role: "search", onsubmit }, fields, h("button", { type: "submit" }, "Search"));
}

/** @type {(name: string, label: string, query: URLSearchParams) => View} */
export const searchField = (name, label, query) =>
  h("input", { type: "search", name, value: query.get(name), placeholder: label, "aria-label": label, size: 10 });

/** @type {(options: (string | [value: string, text: string])[], chosen: unknown) => View[]} */
export const optionsOf = (options, chosen) =>
  options.map((option) => {
    const [value, text] = typeof option === "string" ? [option, option] : option;
    return h("option", { key: value, value, selected: value === chosen }, text);
  });
