// Transfers with one client: the sandbox plays the other registrar.

import { all, queued } from "../api.js";
import { form, task } from "../form/form.js";
import { badge, card, code, heading, link, strong } from "../view/parts.js";
import { h } from "../view/dom.js";

/** @import { Json } from "../api.js" */

const NAME = { name: { type: "string" } };

/** The server shows an offer's authInfo only once. @type {Json[]} */
const offers = [];

/** @type {(registrar: Json) => import("../view/dom.js").View} */
const answering = ({ id, profile: { on_transfer, answer_after } }) =>
  task([strong(id), " ", badge(on_transfer), on_transfer !== "ignore" && `after ${answer_after}`], "PATCH /registrars/{id}", {
    submit: `Save how ${id} answers`,
    ids: [id],
    only: ["profile.on_transfer", "profile.answer_after"],
    current: { profile: { on_transfer, answer_after } },
    done: () => `Saved ${id}.`,
  });

/** @type {import("../sections.js").Page} */
export async function transfersPage() {
  const registrars = await all("GET /registrars");
  return () => [
    heading("Transfers", "A transfer takes two registrars. Your client is one, and the sandbox plays the other."),
    card("How each registrar answers a request", registrars.map(answering)),
    card("Offer a domain to transfer in",
      form("POST /domains/{name}/offer", {
        submit: "Offer it",
        more: NAME,
        idsOf: ({ name = "" }) => [name],
        done: (offer) => `${offers[offers.push(offer) - 1].name} can be transferred in.`,
      }),
      offers.map(({ name, auth_info }) => h("p", {}, link(name, "domains", name), " has the authInfo ", code(auth_info)))),
    card("Request a transfer out, or answer one, as a registrar",
      form("POST /{kind}s/{name}/{action}", {
        submit: "Run it",
        more: NAME,
        idsOf: ({ name = "" }) => ["domain", name, "transfer"],
        only: ["op", "as", "auth_info", "years"],
        values: { op: "request", as: registrars[1]?.id },
        done: queued,
      })),
  ];
}
