// What a poll message says. It is read from the XML, since a registry's dialect can leave values out.

import { facts } from "./parts.js";

/** @import { View } from "./dom.js" */

/** @type {(element: Element) => string} */
function valueOf(element) {
  const attributes = [...element.attributes].filter(({ name }) => !/^(xmlns|xsi:|lang$)/.test(name));
  const own = element.children.length === 0 ? element.textContent?.trim() : "";
  const told = attributes.map(({ localName, value }) => (localName === "s" ? value : `(${localName} ${value})`));
  return [own, ...told].filter(Boolean).join(" ") || (element.children.length === 0 ? "(empty)" : "");
}

/** @type {(element: Element, path: string[], found: Map<string, string>) => void} */
function collect(element, path, found) {
  const [name, value] = [path.join(" "), valueOf(element)];
  if (name && value) found.set(name, found.has(name) ? `${found.get(name)}\n${value}` : value);
  for (const child of element.children) collect(child, [...path, child.localName], found);
}

/** Each value under its elements' names. @type {(frame: string) => Map<string, string>} */
export function valuesOf(frame) {
  const response = new DOMParser().parseFromString(frame, "application/xml").querySelector("response");
  /** @type {Map<string, string>} */
  const found = new Map();
  for (const data of response?.querySelectorAll("resData > *, response > extension > *, msgQ > msg > *, extValue > value > *") ?? []) {
    const isOwn = data.children.length > 0 && (data.parentElement?.localName === "resData" || data.localName === "changeData");
    collect(data, isOwn ? [] : [data.prefix ?? data.localName], found);
  }
  return found;
}

/** What differs from `other` is marked. @type {(values: Map<string, string>, other?: Map<string, string>) => View} */
export function messageFacts(values, other) {
  const names = new Set([values, other ?? values].sort((a, b) => b.size - a.size).flatMap((it) => [...it.keys()]));
  return facts([...names].map((name) => [name, values.get(name) ?? "—", other && other.get(name) !== values.get(name)]));
}
