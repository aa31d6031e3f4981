// What stands around every page: the header, the menu and the console's own messages.

import { baseOf, keepToken } from "./api.js";
import { isSingle, registries } from "./registries.js";
import { GROUPS } from "./sections.js";
import { notices, optionsOf } from "./view/controls.js";
import { h, redraw, refresh } from "./view/dom.js";
import { card, heading, instant, refusal } from "./view/parts.js";

/** @import { Content } from "./view/dom.js" */

/** It matters only on a narrow screen. */
let isMenuOpen = false;

/** @type {(isOpen: boolean) => void} */
function showMenu(isOpen) {
  isMenuOpen = isOpen;
  redraw();
}

/** @type {(section: string) => Content} */
function chooser(section) {
  const names = registries.all.filter(isSingle).map(({ name }) => name);
  const onchange = (/** @type {{ target: HTMLSelectElement }} */ { target }) => location.assign(`${baseOf(target.value)}#/${section}`);
  const options = optionsOf(registries.here ? names : ["", ...names], registries.here?.name);
  return options.length > 1 && h("select", { "aria-label": "Registry", onchange }, options);
}

/** @type {(section: string) => Content} */
const menu = (section) =>
  h("nav", { id: "menu", "aria-label": "Sections", class: isMenuOpen && "open" }, GROUPS.map(([group, sections]) =>
    h("div", { role: "group", "aria-label": group || null }, group && h("p", {}, group), sections.map(([name, title]) =>
      h("a", { href: `#/${name}`, "aria-current": name === section && "page", onclick: () => showMenu(false) }, title)))));

/** @type {(why: string) => Content} */
export function signInPage(why) {
  const onsubmit = (/** @type {SubmitEvent} */ event) => {
    event.preventDefault();
    keepToken(String(new FormData(/** @type {HTMLFormElement} */ (event.target)).get("token")).trim());
    refresh();
  };
  const token = h("input", { type: "password", name: "token", "aria-label": "Admin token", placeholder: "Admin token", required: true });
  return [
    heading("Sign in", "The link in the server's banner signs you in once. Otherwise, paste the token from admin-token in its data directory."),
    card("", h("form", { class: "row", onsubmit }, token, h("button", { type: "submit" }, "Sign in")), why && refusal(why)),
  ];
}

/** @type {(state: { section: string, now: string, progress?: { done: number, total: number }, trouble: string, isBusy: boolean }, page: Content) => Content} */
export const shell = ({ section, now, progress, trouble, isBusy }, page) => [
  h("header", {},
    h("button", { type: "button", class: "skip", onclick: () => document.querySelector("main")?.focus() }, "Skip to the page"),
    h("button", { type: "button", class: "menu", "aria-controls": "menu", "aria-expanded": String(isMenuOpen), onclick: () => showMenu(!isMenuOpen) }, "Menu"),
    h("a", { class: "brand", href: "#/overview" }, "epp-sandbox"),
    chooser(section),
    progress && h("span", { id: "progress" }, `Working: ${progress.done}`, progress.total > 0 && ` of ${progress.total}`),
    now && h("a", { id: "now", href: "#/clock", title: "The sandbox's time" }, `${instant(now)} UTC`)),
  trouble && h("p", { id: "trouble", role: "alert" }, trouble, " What you see may be out of date. The console keeps trying."),
  h("div", { id: "body" }, menu(section), h("main", { tabindex: -1, "aria-busy": isBusy && "true" }, page)),
  notices(),
];
