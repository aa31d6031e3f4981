// Showing the page that the address names, and keeping it current as the server reports changes.

import { Refused, SignedOut, signIn } from "./api.js";
import { follow } from "./events.js";
import { readDescriptions } from "./form/schema.js";
import { findRegistry, registries } from "./registries.js";
import { FORMER, GROUPS } from "./sections.js";
import { shell, signInPage } from "./shell.js";
import { opened } from "./view/controls.js";
import { h, patch, redraw, refresh } from "./view/dom.js";
import { heading, link, refusal } from "./view/parts.js";

/** @import { Json } from "./api.js" */

/** The least time between two readings that the server's changes cause. */
const PAUSE_MS = 200;
const PAGES = new Map(GROUPS.flatMap(([, sections]) => sections.map(([name, , page]) => [name, page])));

/** What is on the screen. @type {{ hash?: string, path: string, describe: (now: string) => import("./view/dom.js").Content }} */
let shown = { path: "", describe: () => null };
/** The server's latest event. @type {Json} */
let latest;
/** Why the sign-in form is shown, if it is. @type {string | undefined} */
let signedOut;
/** How far a long job has come, while it is moving. @type {{ done: number, total: number } | undefined} */
let progress;
const trouble = { ofStream: "", ofPage: "" };
/** What has to be read again before any page. */
const stale = { registries: true, descriptions: true };

function place() {
  const [path, search] = location.hash.slice(2).split("?");
  const [name, id = ""] = path.split("/");
  return { path, section: FORMER.get(name) ?? name, id, query: new URLSearchParams(search) };
}

function draw() {
  const { now = "", failure = "" } = latest?.registries[registries.here?.name] ?? {};
  const state = {
    section: place().section,
    now,
    progress,
    trouble: signedOut === undefined ? trouble.ofStream || failure || trouble.ofPage : "",
    isBusy: shown.hash !== location.hash,
  };
  const page = signedOut === undefined ? h("div", { key: shown.path }, shown.describe(now)) : signInPage(signedOut);
  patch(/** @type {Element} */ (document.querySelector("#console")), shell(state, page));
  document.title = `${document.querySelector("h1")?.textContent ?? "Console"} · epp-sandbox`;
}

/** @type {(why: string) => typeof shown.describe} */
const errorPage = (why) => () => [heading("This page cannot be shown"), refusal(why), h("p", {}, link("Go to the overview", "overview"))];

/** Gives nothing if the browser is leaving for another address. */
async function readPage() {
  const { section, id, query } = place();
  if (stale.registries && !(await findRegistry())) return;
  if (stale.descriptions) await readDescriptions();
  Object.assign(stale, { registries: false, descriptions: false });
  const page = PAGES.get(section);
  return page ? page({ id: decodeURIComponent(id), query }) : errorPage("There is no such page.");
}

let readings = 0;

async function read() {
  const [reading, hash, { path }] = [++readings, location.hash, place()];
  const outcome = await readPage().catch((/** @type {Error} */ error) => error);
  // A slow page must not replace one that was asked for after it.
  if (reading !== readings || !outcome) return;
  const [isNew, isElsewhere] = [hash !== shown.hash, path !== shown.path || shown.hash === undefined];
  const isPassing = outcome instanceof Error && !isNew && !(outcome instanceof Refused && outcome.status < 500);
  signedOut = outcome instanceof SignedOut ? outcome.message : undefined;
  trouble.ofPage = isPassing ? outcome.message : "";
  if (isElsewhere) opened.clear();
  if (!isPassing) shown = { hash, path, describe: outcome instanceof Error ? errorPage(outcome.message) : outcome };
  draw();
  if (!isNew) return;
  document.querySelectorAll("form").forEach((form) => form.role === "search" && form.reset());
  if (isElsewhere || !document.activeElement?.closest("form")) document.querySelector("main")?.focus({ preventScroll: true });
  scrollTo(0, 0);
}

let [isFollowing, isBehind] = [false, false];

/** However fast the changes come, the server spends at most half of its time on this page. */
async function catchUp() {
  isBehind = true;
  if (isFollowing) return;
  for (isFollowing = true; isBehind; ) {
    const started = performance.now();
    isBehind = false;
    await read();
    await new Promise((resolve) => setTimeout(resolve, Math.max(PAUSE_MS, performance.now() - started)));
  }
  isFollowing = false;
}

/** @type {(event: Json) => void} */
function onEvent(event) {
  const names = (/** @type {Json} */ it) => Object.keys(it?.registries ?? {}).join();
  const watched = place().section === "overview" ? Object.keys(event.registries) : [registries.here?.name];
  const hasChanged = watched.some((name) => event.registries[name]?.version !== latest?.registries[name]?.version);
  // After a restart, the registries may have other presets, and so other actions.
  stale.descriptions ||= Boolean(latest) && event.started !== latest.started;
  stale.registries ||= stale.descriptions || names(event) !== names(latest);
  const isDue = hasChanged || stale.registries || trouble.ofStream || trouble.ofPage;
  const [was, is] = [latest, event].map((it) => it?.registries[registries.here?.name]?.progress);
  progress = was && is && is.done !== was.done && is.done !== is.total ? is : undefined;
  [latest, trouble.ofStream] = [event, ""];
  redraw();
  if (isDue) catchUp();
}

/** @type {(error: Error) => void} */
function onFailure(error) {
  if (error instanceof SignedOut) signedOut ??= error.message && "The server no longer takes this token.";
  else trouble.ofStream = error.message;
  redraw();
}

async function arrive() {
  if (location.hash.startsWith("#code=")) {
    const code = location.hash.slice("#code=".length);
    history.replaceState(null, "", "#/overview");
    await signIn(code);
  }
  redraw();
  refresh();
}

addEventListener("redraw", draw);
addEventListener("refresh", read);
addEventListener("hashchange", arrive);
arrive().then(() => follow(onEvent, onFailure));
