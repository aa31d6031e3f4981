// A registrar's own log: comparing it with this registry, learning a preset from it, and replaying it.

import { all } from "../api.js";
import { Upload } from "../form/upload.js";
import { item, optionsOf, save, tell } from "../view/controls.js";
import { h, redraw } from "../view/dom.js";
import { badge, card, code, counted, heading, soft, xml } from "../view/parts.js";

/** @import { Json } from "../api.js" */
/** @import { Content, View } from "../view/dom.js" */

const upload = new Upload();
const replaying = { registrar: "", apply: false };

/** @type {(title: string, frame: string | null) => Content} */
const side = (title, frame) => frame && h("div", {}, h("h3", {}, title), xml(frame));

/** @type {(difference: Json) => View} */
const differenceItem = ({ id, count, mend, example }) =>
  item(id, [badge(`×${count}`), code(id), " ", soft(`the log has ${example.logged_value || "nothing"}, and the preset ${example.preset_value || "nothing"}`)], () => [
    h("p", {}, `First at ${example.place}.`, mend && [" The key that would mend it: ", code(mend)]),
    h("div", { class: "pair" }, side("The log", example.logged), side("The preset", example.preset)),
    side("The command", example.command),
  ]);

/** @type {(report: Json) => View} */
const reportCard = ({ preset, summary, unjudged, differences, log }) =>
  card(`The log against ${preset ?? "plain EPP"}`,
    h("p", {}, `Of ${counted(summary.exchanges, "exchange")}, ${summary.agreed} agree, ${summary.differed} differ and ${summary.unjudged} could not be judged.`),
    h("ul", {},
      Object.entries(unjudged).map(([why, count]) => h("li", {}, `Not judged, since ${why}: ${count}`)),
      log.damage.map((/** @type {string} */ why) => h("li", {}, `Passed over: ${why}`))),
    differences.map(differenceItem));

/** @type {(doing: string, route: string, query?: Json) => Promise<Json>} */
const send = (doing, route, query) => upload.send(doing, route, { query: { name: upload.file?.name, ...query } });

async function learn() {
  const learned = await send("Learning", "POST /logs/learn");
  if (learned) tell(save("learned.toml", new Blob([learned.preset])));
}

/** @type {import("../sections.js").Page} */
export async function logsPage() {
  const ids = (await all("GET /registrars")).map(({ id }) => id);
  const registrar = () => (ids.includes(replaying.registrar) ? replaying.registrar : ids[0]);
  const replay = async () => {
    const replayed = await send("Replaying", "POST /logs/replay", { ...replaying, registrar: registrar() });
    if (replayed) tell([`Queued ${counted(replayed.queued, "message")}.`, ...(replayed.warnings ?? []).slice(0, 3)].join(" "));
  };
  const set = (/** @type {Partial<typeof replaying>} */ chosen) => (Object.assign(replaying, chosen), redraw());
  return () => {
    const report = upload.answer?.report ?? upload.answer;
    return [
      heading("Your logs", "Choose a log of your client's EPP traffic with a real registry, as text or gzip. A comparison plays it against a copy of this registry's preset, and changes nothing here."),
      card("",
        h("div", { class: "row" }, upload.chooser("Log"), upload.button("Compare", () => send("Comparing", "POST /logs/compare")), upload.button("Learn a preset", learn)),
        item("replay", "Replay its poll messages", () => h("div", { class: "row" },
          h("select", { "aria-label": "Registrar", onchange: ({ target }) => set({ registrar: target.value }) }, optionsOf(ids, registrar())),
          h("label", { class: "check" }, h("input", { type: "checkbox", checked: replaying.apply, onchange: ({ target }) => set({ apply: target.checked }) }), "also change the objects"),
          upload.button("Replay", replay))),
        upload.status()),
      report?.differences && reportCard(report),
    ];
  };
}
