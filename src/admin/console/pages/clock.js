// The sandbox clock.

import { call } from "../api.js";
import { task } from "../form/form.js";
import { button } from "../view/controls.js";
import { h } from "../view/dom.js";
import { card, heading, instant } from "../view/parts.js";

const STEPS = ["1 hour", "1 day", "5 days", "30 days", "45 days", "1 year"];

/** @type {(answer: import("../api.js").Json) => string} */
export const toldTime = ({ now }) => `It is now ${instant(now)}.`;

/** @type {import("../sections.js").Page} */
export async function clockPage() {
  const clock = await call("GET /clock");
  const pace = clock.frozen ? "It is frozen, and moves only when it is advanced." : "It runs with real time.";
  const step = (/** @type {string} */ by) => button(`+ ${by}`, () => call("POST /clock/advance", { body: { by } }).then(toldTime));
  return (now) => [
    heading("Clock", `${pace} An advance runs all that falls due on the way, in every registry that has this clock.`),
    card("",
      h("p", { class: "time" }, `${instant(clock.frozen || now < clock.now ? clock.now : now)} UTC`),
      h("div", { class: "row" }, STEPS.map(step)),
      task("Advance by another length, or to a time", "POST /clock/advance", { submit: "Advance", done: toldTime })),
  ];
}
