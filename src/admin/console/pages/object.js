// One object: where it is in its life, its values, its history, and what can be done to it.

import { all, call, ifMissing, queued } from "../api.js";
import { isOpen, task } from "../form/form.js";
import { bodyOf } from "../form/schema.js";
import { item } from "../view/controls.js";
import { h } from "../view/dom.js";
import { address, badge, card, counted, day, empty, heading, instant, link, soft, strong, words } from "../view/parts.js";
import { attribution, difference, snapshot } from "../view/snapshot.js";

/** @import { Json } from "../api.js" */
/** @import { Content, View } from "../view/dom.js" */

const ACT = "POST /{kind}s/{name}/{action}";
const CHANGES_SHOWN = 100;

/** The last phase that holds is the current one. @type {(object: Json, kind: string) => [string, boolean][]} */
function phases(object, kind) {
  const has = (/** @type {string} */ status) => Boolean(object && [...object.statuses, ...(object.rgp_statuses ?? [])].includes(status));
  if (kind !== "domain") {
    return [["Unused", true], ["In use", has("linked")], ["Pending transfer", has("pendingTransfer")], ["Pending delete", has("pendingDelete")], ["Purged", !object]];
  }
  return [
    ["Add grace", has("addPeriod")],
    ["Registered", !has("addPeriod")],
    ["Renewal grace", has("autoRenewPeriod") || has("renewPeriod") || has("transferPeriod")],
    ["Pending transfer", has("pendingTransfer")],
    ["Redemption", has("redemptionPeriod")],
    ["Pending restore", has("pendingRestore")],
    ["Pending delete", Boolean(object?.rgp_statuses.includes("pendingDelete"))],
    ["Purged", !object],
  ];
}

/** @type {(from: string, to: string) => number} */
const days = (from, to) => Math.ceil((Date.parse(to) - Date.parse(from)) / 86_400_000);

/** @type {(object: Json, kind: string, now: string) => View} */
function life(object, kind, now) {
  const steps = phases(object, kind);
  const [current, { created_at, expires_at, next_event: due }] = [steps.findLastIndex(([, holds]) => holds), object ?? {}];
  const bar = () => h("progress", { max: days(created_at, expires_at), value: now ? days(created_at, now) : 0, "aria-label": "Share of the registration that has passed" });
  return card("",
    h("ol", { class: "phases" }, steps.map(([name], at) => h("li", { "aria-current": at === current && "step" }, name))),
    expires_at && h("div", { class: "term" }, h("span", {}, "Created ", day(created_at)), bar(), h("span", {}, "Expires ", day(expires_at))),
    h("p", {}, due ? ["Next: ", strong(words(due.event)), ` at ${instant(due.at)}`, now && `, in ${counted(days(now, due.at), "day")}`, "."] : "Nothing falls due."));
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

/** A form that is open stays, whatever becomes of its object. @type {(action: Json, name: string, object: Json) => Content} */
function actionTask({ kind, name: action, summary }, name, object) {
  const ids = [kind, name, action];
  const { example = {}, schema } = bodyOf(ACT, ids);
  const isForced = Boolean(schema.properties?.purge && object?.statuses.includes("pendingDelete"));
  /** @type {import("../form/form.js").Options} */
  const options = {
    submit: `Run ${action}`,
    ids,
    values: { month_day: example.month_day, op: action === "custom" ? example.op : undefined, purge: isForced || undefined },
    omit: action === "update" ? ["op"] : [],
    done: (receipt, { change }) => {
      if (kind === "host" && change?.name) location.replace(address(["hosts", change.name]));
      return queued(receipt);
    },
  };
  return ((object && allows(object, action)) || isOpen(ACT, options)) && task([strong(action), " ", soft(summary)], ACT, options);
}

/** @type {(change: Json, place: number) => View} */
const historyItem = ({ id, operation, op, before, after, ...change }, place) =>
  item(`change ${id}`, [badge([operation, op].filter(Boolean).join(" ")), soft(attribution(change))],
    () => (before && after ? difference(before, after) : snapshot(after ?? before)), place === 0 && operation !== "create");

/** @type {(kind: string) => import("../sections.js").Page} */
export const objectPage = (kind) => async ({ id: name }) => {
  const ids = [kind, name];
  const [object, history, listed] = await Promise.all([
    call("GET /{kind}s/{name}", { ids }).catch(ifMissing),
    all("GET /{kind}s/{name}/history", { ids }),
    call("GET /actions"),
  ]);
  const changes = history.reverse().slice(0, CHANGES_SHOWN);
  const actions = listed.items.filter((/** @type {Json} */ it) => it.kind === kind);
  return (now) => [
    heading(object?.name ?? name),
    object && h("p", { class: "row" }, h("span", {}, object.statuses.map(badge)), link(`${object.registrar}'s queue`, "queues", object.registrar)),
    life(object, kind, now),
    h("div", { class: "columns" },
      h("div", {},
        object && card("Values", snapshot(object)),
        card("History",
          changes.length > 0 ? changes.map(historyItem) : empty("Nothing has happened to it."),
          history.length > changes.length && empty(`These are the last ${changes.length} of ${history.length} changes.`))),
      card("Actions", !object && empty("It has been purged."), actions.map((/** @type {Json} */ it) => actionTask(it, name, object)))),
  ];
};
