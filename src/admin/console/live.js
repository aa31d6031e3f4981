// Putting a page that was drawn anew in the place of the old one, with what the user had done to it.

import { card, h } from "./dom.js";

/** Each element under a name that stays the same from one drawing to the next. @type {<T extends HTMLElement>(elements: NodeListOf<T>, name: (element: T) => string) => Map<string, T>} */
function named(elements, name) {
  const found = new Map();
  for (const element of elements) {
    let key = element.dataset.key ?? name(element);
    while (found.has(key)) key += "+";
    found.set(key, element);
  }
  return found;
}

/** @type {(root: Element) => Map<string, HTMLDetailsElement>} */
const sections = (root) => named(root.querySelectorAll("details"), (it) => `${it.parentElement?.dataset.key} ${(it.querySelector("summary > strong") ?? it.firstChild)?.textContent}`);

/** @type {(root: Element) => Map<string, HTMLFormElement>} */
const forms = (root) => named(root.querySelectorAll("form"), () => "form");

/** @type {(root: Element) => Map<string, HTMLElement>} */
const controls = (root) => named(/** @type {NodeListOf<HTMLElement>} */ (root.querySelectorAll("a, button, summary")), (it) => it.textContent ?? "");

let isPressed = false;
addEventListener("pointerdown", () => (isPressed = true));
for (const name of ["pointerup", "pointercancel", "blur"]) addEventListener(name, () => (isPressed = false));
addEventListener("input", ({ target }) => target instanceof Element && target.closest("form")?.setAttribute("data-edited", ""));

/** A click that has begun, or a selection, would be lost with its elements. @type {() => boolean} */
export const isInUse = () => isPressed || getSelection()?.isCollapsed === false;

/** @type {(main: HTMLElement, fresh: HTMLElement) => void} */
export function renew(main, fresh) {
  const focused = /** @type {HTMLElement | null} */ (document.activeElement);
  const [focusKey] = [...controls(main)].find(([, element]) => element === focused) ?? [];
  const [newSections, newForms] = [sections(fresh), forms(fresh)];
  for (const [key, { open }] of sections(main)) newSections.get(key)?.toggleAttribute("open", open);
  const stranded = [];
  for (const [key, form] of forms(main)) {
    const [successor, isEdited] = [newForms.get(key), form.hasAttribute("data-edited")];
    if (successor && (isEdited || form.contains(focused))) successor.replaceWith(form);
    else if (isEdited) stranded.push(card("This form no longer applies", h("p", { class: "soft" }, key), form));
  }
  main.replaceChildren(...fresh.childNodes, ...stranded);
  (main.contains(focused) ? focused : controls(main).get(focusKey ?? ""))?.focus({ preventScroll: true });
}
