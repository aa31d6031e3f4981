// One object: where it is in its life, its values, its history, and what can be done to it.

import { all, get, openapi, queued } from "./api.js";
import { badge, card, day, empty, h, instant, item, link, soft, words } from "./dom.js";
import { form } from "./form.js";
import { attribution, difference, snapshot } from "./snapshot.js";

/** @typedef {import("./api.js").Json} Json */

/** @type {(object: Json | undefined, collection: string, now: string) => HTMLElement} */
function life(object, collection, now) {
  const has = (/** @type {string} */ status) => Boolean(object && [...object.statuses, ...(object.rgp_statuses ?? [])].includes(status));
  /** The last phase that holds is the current one. @type {[string, boolean][]} */
  const phases = collection === "domains"
    ? [
      ["Add grace", has("addPeriod")],
      ["Registered", !has("addPeriod")],
      ["Renewal grace", has("autoRenewPeriod") || has("renewPeriod") || has("transferPeriod")],
      ["Pending transfer", has("pendingTransfer")],
      ["Redemption", has("redemptionPeriod")],
      ["Pending restore", has("pendingRestore")],
      ["Pending delete", Boolean(object?.rgp_statuses.includes("pendingDelete"))],
    ]
    : [["Unused", true], ["In use", has("linked")], ["Pending transfer", has("pendingTransfer")], ["Pending delete", has("pendingDelete")]];
  phases.push(["Purged", !object]);
  const current = phases.findLastIndex(([, holds]) => holds);
  const steps = phases.map(([name], at) => h("li", { "aria-current": at === current && "step" }, name));

  const since = (/** @type {string} */ time) => String(Date.parse(time) - Date.parse(object.created_at));
  const bar = object?.expires_at && h("progress", { max: since(object.expires_at), value: since(now), "aria-label": "Share of the registration that has passed" });
  const term = bar && h("div", { class: "term" }, h("span", {}, "Created ", day(object.created_at)), bar, h("span", {}, "Expires ", day(object.expires_at)));
  const due = object?.next_event;
  const days = due && Math.ceil((Date.parse(due.at) - Date.parse(now)) / 86_400_000);
  const next = due ? ["Next: ", h("strong", {}, words(due.event)), ` at ${instant(due.at)}, in ${days} ${days === 1 ? "day" : "days"}.`] : "Nothing falls due.";
  return card("", h("ol", { class: "phases" }, steps), term, h("p", {}, next));
}

/** @type {(object: Json, action: string) => boolean} */
function allows(object, action) {
  const isLocked = (/** @type {string} */ type) => object.locks.some((/** @type {Json} */ lock) => lock.type === type);
  const isDeleted = object.statuses.includes("pendingDelete");
  const isReviewed = ["pendingCreate", "pendingUpdate", "pendingRenew"].some((status) => object.statuses.includes(status));
  /** @type {Record<string, boolean>} */
  const rules = {
    "urs-lock": !isLocked("urs") || object.suspended,
    "urs-rollback": isLocked("urs"),
    "udrp-lock": !isLocked("udrp"),
    "udrp-unlock": isLocked("udrp"),
    lock: !isLocked("registry"),
    unlock: isLocked("registry"),
    restore: isDeleted && !object.rgp_statuses?.includes("pendingDelete"),
    "auto-purge": isDeleted,
    approve: isReviewed,
    reject: isReviewed,
  };
  return rules[action] ?? !(isDeleted && ["renew", "auto-renew", "sync", "transfer", "auto-delete"].includes(action));
}

/** @type {(collection: string, name: string, object: Json) => Promise<HTMLElement[]>} */
async function actions(collection, name, object) {
  const routes = Object.entries((await openapi()).paths).filter(([path, methods]) => path.startsWith(`/api/v1/${collection}/{`) && methods.post);
  const allowed = routes.map(([path, { post }]) => ({ path: path.slice("/api/v1".length), action: path.split("/").pop() ?? "", post })).filter(({ action }) => allows(object, action));
  return Promise.all(allowed.map(async ({ path, action, post }) => {
    const { example } = post.requestBody.content["application/json"];
    const values = { month_day: example.month_day, op: action === "custom" ? example.op : undefined, purge: object.statuses.includes("pendingDelete") || undefined };
    const fields = await form(`POST ${path}`, { submit: `Run ${action}`, done: queued, id: name, values, omit: action === "update" ? ["op"] : [] });
    return item([h("strong", {}, action), " ", soft(post.summary)], fields);
  }));
}

/** @type {(collection: string, name: string, now: string) => Promise<Node[]>} */
export async function objectPage(collection, name, now) {
  const path = `/${collection}/${encodeURIComponent(name)}`;
  const isGone = (/** @type {Error} */ error) => (error.cause === 404 ? undefined : Promise.reject(error));
  const [object, history] = await Promise.all([get(path).catch(isGone), all(`${path}/history`)]);
  const changes = history.reverse().map((change, at) => {
    const summary = [badge([change.operation, change.op].filter(Boolean).join(" ")), soft(attribution(change))];
    const entry = item(summary, change.before && change.after ? difference(change.before, change.after) : snapshot(change.after ?? change.before));
    entry.open = at === 0 && change.operation !== "create";
    return entry;
  });
  const statuses = object && h("p", { class: "row" }, h("span", {}, object.statuses.map(badge)), link(`${object.registrar}'s queue`, "queues", object.registrar));
  return [
    h("h1", {}, object?.name ?? name),
    statuses ?? "",
    life(object, collection, now),
    h("div", { class: "columns" },
      h("div", {}, card("History", changes.length > 0 ? changes : empty("Nothing has happened to it.")), object && card("Values", snapshot(object))),
      card("Actions", object ? await actions(collection, name, object) : empty("It has been purged."))),
  ];
}
