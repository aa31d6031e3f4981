// The pieces that pages are made of, and that keep no state.

import { h } from "./dom.js";

/** @import { Content, View } from "./dom.js" */

/** @type {(title: Content, ...children: Content[]) => View} */
export const card = (title, ...children) => h("section", { class: "card" }, title && h("h2", {}, title), children);

/** @type {(title: string, about?: string) => Content} */
export const heading = (title, about) => [h("h1", {}, title), about && h("p", { class: "about" }, about)];

/** @type {(text: Content) => View} */
export const empty = (text) => h("p", { class: "empty" }, text);

/** @type {(...text: Content[]) => View} */
export const soft = (...text) => h("span", { class: "soft" }, text);

/** @type {(text: Content) => View} */
export const strong = (text) => h("strong", {}, text);

/** @type {(text: Content) => View} */
export const code = (text) => h("code", {}, text);

/** @type {(text: Content) => View} */
export const refusal = (text) => h("p", { class: "error", role: "alert" }, text);

/** A page's address. Parameters with no value are left out. @type {(path: string[], query?: Record<string, unknown>) => string} */
export function address(path, query = {}) {
  const given = Object.entries(query).flatMap(([name, value]) => (value ? [[name, String(value)]] : []));
  return `#/${path.map(encodeURIComponent).join("/")}${given.length > 0 ? "?" : ""}${new URLSearchParams(given)}`;
}

/** @type {(text: Content, ...path: string[]) => View} */
export const link = (text, ...path) => h("a", { href: address(path) }, text);

/** @type {(cursor: string | null, path: string[], query: URLSearchParams, text?: string) => Content} */
export const nextPage = (cursor, path, query, text = "Next page →") =>
  cursor && h("p", {}, h("a", { href: address(path, { ...Object.fromEntries(query), cursor }) }, text));

/** Links to the views of one page. @type {(label: string, choices: [text: string, href: string, isChosen: boolean, more?: Content][]) => View} */
export const choices = (label, choices) =>
  h("nav", { class: "choices", "aria-label": label },
    choices.map(([text, href, isChosen, more]) => h("a", { key: href, href, "aria-current": isChosen && "true" }, text, more)));

/** @type {(time: string) => string} */
export const instant = (time) => `${time.slice(0, 10)} ${time.slice(11, 19)}`;

/** @type {(time: string) => View} */
export const day = (time) => h("time", { datetime: time, title: time }, time.slice(0, 10));

/** @type {(name: string) => string} */
export const words = (name) => name.replaceAll("_", " ");

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

const TONES = {
  good: /^(ok|pass|completed|1\d{3})$/,
  bad: /^(fail|rejected|outage|pendingDelete|redemption|2\d{3})|Hold$/,
  warn: /^(warn|submitted|pending|server)/,
};

/** @type {(text: string) => View} */
export function badge(text) {
  const tone = Object.entries(TONES).find(([, pattern]) => pattern.test(text));
  return h("span", { class: `badge ${tone?.[0] ?? ""}` }, text);
}

/** @type {(key: string | number, ...cells: Content[]) => View} */
export const row = (key, ...cells) => h("tr", { key }, cells.map((cell) => h("td", {}, cell)));

/** @type {(headings: string[], rows: View[], ifNone?: string) => Content} */
export function table(headings, rows, ifNone) {
  if (rows.length === 0) return ifNone && empty(ifNone);
  const head = h("tr", {}, headings.map((text) => (text ? h("th", { scope: "col" }, text) : h("td", {}))));
  return h("div", { class: "scroll" }, h("table", {}, h("thead", {}, head), h("tbody", {}, rows)));
}

/** A fact with no value is left out. @type {(facts: [name: string, value: Content, isMarked?: boolean][]) => View} */
export const facts = (facts) =>
  h("dl", {}, facts.filter(([, value]) => value || value === 0).map(([name, value, isMarked]) =>
    h("div", { key: name, class: isMarked && "changed" }, h("dt", {}, name), h("dd", {}, value))));

/** A frame with one element on each line. It need not be well-formed. @type {(frame: string) => View} */
export function xml(frame) {
  /** @type {Content[]} */
  const pieces = [];
  let [depth, previous] = [0, ""];
  for (const piece of frame.match(/<!\[CDATA\[[^]*?\]\]>|<!--[^]*?-->|<[^<>]*>?|[^<]+/g) ?? []) {
    const isTag = piece.startsWith("<") && !piece.startsWith("<![");
    const [opens, closes] = [/^<[^/!?]/.test(piece) && !piece.endsWith("/>"), piece.startsWith("</")];
    if (!piece.trim()) continue;
    if (closes) depth = Math.max(0, depth - 1);
    if (isTag && previous && !(closes && previous !== "tag")) pieces.push(`\n${"  ".repeat(depth)}`);
    pieces.push(isTag ? h("span", { class: "tag" }, piece) : piece);
    if (opens) depth += 1;
    previous = isTag && !opens ? "tag" : "inside";
  }
  return h("pre", {}, pieces);
}
