// Signing in, drawing the page that the address names, and keeping it current.

import { SignedOut, call, keepToken, signIn } from "./api.js";
import { clockPage } from "./clock.js";
import { card, h, instant, refresh } from "./dom.js";
import { eventsPage } from "./events.js";
import { isInUse, renew } from "./live.js";
import { loadPage } from "./load.js";
import { accountPage } from "./money.js";
import { objectPage } from "./object.js";
import { listPage } from "./objects.js";
import { queuePage } from "./queues.js";
import { registrarsPage } from "./registrars.js";
import { registriesPage, settle } from "./registries.js";
import { requestsPage } from "./requests.js";
import { runPage, runsPage } from "./runs.js";
import { transcriptPage } from "./transcript.js";

/** @typedef {{ id: string | undefined, query: URLSearchParams, clock: import("./api.js").Json }} Place */
/** @typedef {[title: string, draw: (place: Place) => Promise<Node[]>]} Section */

/** @type {(collection: string) => Section[1]} */
const objects = (collection) => ({ id, query, clock }) => (id ? objectPage(collection, id, clock.now) : listPage(collection, query));

/** @type {Map<string, Section>} */
const SECTIONS = new Map([
  ["domains", ["Domains", objects("domains")]],
  ["hosts", ["Hosts", objects("hosts")]],
  ["contacts", ["Contacts", objects("contacts")]],
  ["queues", ["Queues", ({ id, query }) => queuePage(id, query)]],
  ["transcript", ["Transcript", ({ id, query }) => transcriptPage(id, query)]],
  ["clock", ["Clock", ({ clock }) => clockPage(clock)]],
  ["change-requests", ["Change requests", ({ query }) => requestsPage(query)]],
  ["registrars", ["Registrars", ({ id }) => registrarsPage(id)]],
  ["accounts", ["Accounts", ({ id, query }) => accountPage(id, query)]],
  ["events", ["Events", eventsPage]],
  ["load", ["Load", loadPage]],
  ["runs", ["Runs", ({ id }) => (id ? runPage(id) : runsPage())]],
  ["registries", ["Registries", registriesPage]],
]);

/** @type {(why: string) => Node[]} */
function signInPage(why) {
  const token = h("input", { type: "password", "aria-label": "Admin token", placeholder: "Admin token", required: true });
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    keepToken(token.value.trim());
    refresh();
  };
  const hint = "The link in the server's banner signs you in once. Otherwise, paste the token from admin-token in its data directory.";
  const fields = h("form", { class: "row", onsubmit }, token, h("button", { type: "submit" }, "Sign in"));
  return [h("h1", {}, "Sign in"), card("", h("p", { class: "row" }, hint), fields, why && h("p", { class: "error", role: "alert" }, why))];
}

const LIVE_MS = 1000;
let drawings = 0;
/** The page as it was last drawn, before the user touched it. */
let drawn = "";

/** With `isLive`, the page changes only if the server's state has. @param {boolean} isLive */
async function draw(isLive) {
  const [drawing, main] = [++drawings, document.querySelector("main")];
  if (!main) return;
  if (!isLive) main.setAttribute("aria-busy", "true");
  if (location.hash.startsWith("#code=")) {
    const code = location.hash.slice("#code=".length);
    history.replaceState(null, "", "#/domains");
    await signIn(code);
  }
  const [path, search] = location.hash.slice(2).split("?");
  const [name, id] = (path || "domains").split("/");
  const tabs = [...SECTIONS].map(([key, [title]]) => h("a", { href: `#/${key}`, "aria-current": key === name && "page" }, title));
  let content;
  try {
    if (!isLive && !(await settle())) return;
    const [clock, section] = [await call("GET", "/clock"), SECTIONS.get(name)];
    document.querySelector("#now")?.replaceChildren(`${instant(clock.now)} UTC`);
    if (!section) throw new Error("There is no such page.");
    content = await section[1]({ id: id && decodeURIComponent(id), query: new URLSearchParams(search), clock });
  } catch (error) {
    // The server may be away for a moment.
    if (isLive && !(error instanceof Error && error.cause === 404)) return;
    const { message } = /** @type {Error} */ (error);
    content = error instanceof SignedOut ? signInPage(message) : [h("h1", {}, "This page cannot be shown"), h("p", { class: "error", role: "alert" }, message)];
  }
  // A slow page must not replace one that was asked for after it.
  if (drawing !== drawings) return;
  const fresh = h("div", {}, content);
  if (isLive && (fresh.innerHTML === drawn || isInUse())) return;
  drawn = fresh.innerHTML;
  if (isLive) return renew(main, fresh);
  document.querySelector("nav")?.replaceChildren(...tabs);
  main.replaceChildren(...fresh.childNodes);
  main.removeAttribute("aria-busy");
  main.focus({ preventScroll: true });
  document.title = `${main.querySelector("h1")?.textContent} · epp-sandbox`;
}

addEventListener("hashchange", () => draw(false).then(() => scrollTo(0, 0)));
addEventListener("refresh", () => draw(false));

/** Asking again works through any proxy, and sees what other servers of the same database do. The load page shows only the user's own file. */
async function follow() {
  const isIdle = document.hidden || location.hash.startsWith("#/load") || document.querySelector("main[aria-busy]");
  if (!isIdle) await draw(true);
  setTimeout(follow, LIVE_MS);
}

draw(false).then(() => setTimeout(follow, LIVE_MS));
