// Choosing a file, and showing what became of sending it.

import { Refused, call } from "../api.js";
import { isRepeat } from "../view/controls.js";
import { h, redraw } from "../view/dom.js";
import { refusal, soft } from "../view/parts.js";

/** @import { Json } from "../api.js" */
/** @import { Content } from "../view/dom.js" */

const PROGRESS_MS = 300;

/** The server's advice names the command line's flags. @type {[RegExp, string][]} */
const CONTROLS = [
  [/(name the column|say what it is|choose) with --column( '[^']*'| \S+)( or --column '[^']*')?/g, "say what the column is, below"],
  [/use --column '(.*)=ignore'/g, "read $1 as “ignore”, below"],
  [/say which with --date-order dmy or --date-order mdy/g, "choose the date order"],
  [/with --sheet/g, "under “sheet”"],
  [/with `zone reserved ZONE FILE`, and one of prices with `zone premium`/g, "or of prices on its zone's page"],
  [/with `zone add ZONE --registry NAME`/g, "under Zones and prices"],
  [/--(add-zones|skip-bad-rows|date-order|registrar|column|sheet)\b/g, "“$1”"],
  [/“(\w+)-(\w+)(-(\w+))?”/g, "“$1 $2 $4”"],
  [/ ”/g, "”"],
];

/** @type {(text: string) => string} */
export const inConsoleWords = (text) => CONTROLS.reduce((told, [flag, control]) => told.replace(flag, control), text);

export class Upload {
  /** @type {File | undefined} */
  file;
  /** The answer to the latest request. @type {Json} */
  answer;
  /** @type {Error | undefined} */
  error;
  /** What is being done, while a request is under way. */
  doing = "";
  /** @type {{ done: number, total: number } | undefined} */
  #progress;
  #requests = 0;

  /** @returns {Json} */
  get problem() {
    return this.error instanceof Refused ? this.error.problem : undefined;
  }

  clear() {
    [this.answer, this.error, this.doing] = [undefined, undefined, ""];
    this.#requests += 1;
  }

  /** @type {(label: string, onChosen?: () => unknown) => Content} */
  chooser = (label, onChosen) => {
    const onchange = (/** @type {{ target: HTMLInputElement }} */ { target }) => {
      this.file = target.files?.[0] ?? this.file;
      // Otherwise the browser would not report the same file again, once it has been mended.
      target.value = "";
      this.clear();
      redraw();
      onChosen?.();
    };
    const input = h("input", { type: "file", "aria-label": label, onchange });
    return h("label", { class: "file" }, label, input, soft(this.file?.name ?? "None is chosen"));
  };

  /** @type {(text: string, work: () => unknown, isReady?: boolean) => Content} */
  button = (text, work, isReady = true) => {
    const isOff = !this.file || Boolean(this.doing) || !isReady;
    const onclick = (/** @type {MouseEvent} */ event) => void (!isOff && !isRepeat(event) && work());
    return h("button", { type: "button", class: "main", "aria-disabled": isOff && "true", onclick }, text);
  };

  /** Gives the answer, unless it was a refusal or a later request has been made. @type {(doing: string, route: string, request: import("../api.js").Request) => Promise<Json>} */
  async send(doing, route, request) {
    const number = ++this.#requests;
    [this.doing, this.#progress] = [doing, undefined];
    redraw();
    const watch = setInterval(async () => {
      const progress = await call("GET /fixtures/progress").catch(() => undefined);
      this.#progress = progress?.done < progress?.total ? progress : undefined;
      redraw();
    }, PROGRESS_MS);
    const [answer, error] = await call(route, { ...request, body: this.file }).then((it) => [it], (it) => [undefined, it]);
    clearInterval(watch);
    if (number !== this.#requests) return;
    [this.answer, this.error, this.doing] = [answer, error, ""];
    redraw();
    return answer;
  }

  /** @returns {Content} */
  status() {
    const { done, total } = this.#progress ?? {};
    const bar = h("progress", { value: done, max: total, "aria-label": this.doing });
    return [
      this.doing && h("p", { class: "term" }, this.doing, bar, total && `${done} of ${total}`),
      this.error?.message.split("\n").map((cause) => refusal(inConsoleWords(cause))),
    ];
  }
}
