// Keeping and replacing the whole state: snapshots, export, import and reset.

import { all, call, download } from "../api.js";
import { task } from "../form/form.js";
import { Upload } from "../form/upload.js";
import { button, save, tell } from "../view/controls.js";
import { h } from "../view/dom.js";
import { card, heading, row, soft, table } from "../view/parts.js";
import { toldTime } from "./clock.js";

const upload = new Upload();

/** @type {(name: string) => import("../view/dom.js").View} */
function snapshotRow(name) {
  const restore = () => call("POST /snapshots/{name}/restore", { ids: [name] }).then(toldTime);
  const remove = () => call("DELETE /snapshots/{name}", { ids: [name] }).then(() => `Deleted ${name}.`);
  return row(name, name, [
    button("Restore", restore, { label: `Restore ${name}`, ask: `Replace everything with the snapshot ${name}?` }),
    button("Delete", remove, { label: `Delete ${name}`, ask: `Delete the snapshot ${name}?` }),
  ]);
}

async function importFile() {
  const imported = confirm(`Replace everything in this registry with ${upload.file?.name}?`) && (await upload.send("Importing", "POST /import", {}));
  if (imported) tell(`Imported. ${toldTime(imported)}`);
}

/** @type {import("../sections.js").Page} */
export async function snapshotsPage() {
  const names = (await all("GET /snapshots")).map(({ name }) => name);
  return () => [
    heading("Snapshots and reset", "Snapshots and a reset are of every registry that has this clock. An export is of this registry alone."),
    card("Snapshots",
      table(["Name", ""], names.map(snapshotRow), "None has been saved."),
      task("Save one", "POST /snapshots", {
        submit: "Save",
        ask: ({ name }) => names.includes(name) && `Overwrite the snapshot ${name}?`,
        done: ({ name }) => `Saved ${name}.`,
      })),
    card("Export and import",
      h("p", { class: "row" }, button("Download an export", async () => save("export.json", await download("GET /export"))), soft("It holds password hashes and authInfo.")),
      h("div", { class: "row" }, upload.chooser("An export"), upload.button("Import", importFile)),
      upload.status()),
    card("Reset", task("Return to the state at start", "POST /reset", {
      submit: "Reset",
      ask: ({ registrar }) => (registrar ? `Reset all that ${registrar} has?` : "Reset everything?"),
      done: toldTime,
    })),
  ];
}
