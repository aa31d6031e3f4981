// A registrar's account and its ledger.

import { all, call } from "../api.js";
import { task } from "../form/form.js";
import { button, search, searchField } from "../view/controls.js";
import { h } from "../view/dom.js";
import { address, card, choices, empty, facts, heading, instant, link, nextPage, refusal, row, table, words } from "../view/parts.js";

/** @import { Json } from "../api.js" */
/** @import { View } from "../view/dom.js" */

/** @type {(entry: Json) => View} */
const entryRow = ({ number, date, operation, refund, name, period, amount, currency, balance, cl_trid }) =>
  row(number, instant(date), words(operation) + (refund ? " (refund)" : ""), name && link(name, "domains", name), period, `${amount} ${currency}`, balance, cl_trid);

/** @type {(registrar: Json) => View} */
function funds({ id, account }) {
  const { held, ...settable } = account ?? {};
  const close = () => call("PATCH /registrars/{id}", { ids: [id], body: { account: null } }).then(() => `${id} has no account now.`);
  return card("",
    account
      ? facts([["balance", account.balance], ["credit limit", account.credit_limit], ["threshold", account.threshold ?? "none"], ["held", held]])
      : h("p", {}, "It has no account, so nothing is refused for money."),
    task("Set the funds", "PATCH /registrars/{id}", {
      submit: "Set",
      ids: [id],
      only: ["account"],
      current: { account: account && settable },
      clearable: ["account", "account.threshold"],
      done: (answer) => (answer.account ? "The account is set." : `${id} has no account now.`),
    }),
    account && button("Close the account", close, { ask: `Close ${id}'s account? Its ledger stays.` }));
}

/** @type {import("../sections.js").Page} */
export async function accountPage({ id, query }) {
  const registrars = await all("GET /registrars");
  if (!id) {
    if (registrars.length > 0) location.replace(address(["accounts", registrars[0].id]));
    return () => [heading("Accounts"), registrars.length === 0 && card("", empty("There are no registrars."))];
  }
  const { from, until, cursor } = Object.fromEntries(query);
  const [registrar, page] = await Promise.all([
    call("GET /registrars/{id}", { ids: [id] }),
    call("GET /registrars/{id}/ledger", { ids: [id], query: { from, until, cursor, newest_first: true } }).catch((it) => (it.status === 422 ? it : Promise.reject(it))),
  ]);
  const headings = ["Date", "Operation", "Domain", "Period", "Amount", "Balance", "clTRID"];
  return () => [
    heading("Accounts"),
    choices("Registrars", registrars.map((it) => [it.id, address(["accounts", it.id]), it.id === id])),
    funds(registrar),
    card("Ledger, newest first",
      search(["accounts", id], searchField("from", "From, as 2030-01-01", query), searchField("until", "Until before", query)),
      page instanceof Error ? refusal(page.message) : [table(headings, page.items.map(entryRow), "Nothing has been charged."), nextPage(page.next, ["accounts", id], query, "Older entries →")]),
  ];
}
