// Following the server's stream of changes. `EventSource` cannot send the token's header, so this reads it itself.

import { send } from "./api.js";

/** @import { Json } from "./api.js" */

/** The server sends an event at least once a second. */
const SILENCE_MS = 5000;
const RETRY_MS = 1000;

/** @type {(onEvent: (event: Json) => void, controller: AbortController) => Promise<void>} */
async function read(onEvent, controller) {
  const watch = () => setTimeout(() => controller.abort(), SILENCE_MS);
  let [watchdog, unread] = [watch(), ""];
  try {
    const response = await send("GET /events", {}, { accept: "text/event-stream", signal: controller.signal });
    const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
    // A browser has only six connections to a server, so a hidden tab gives its own up.
    while (reader && !document.hidden) {
      const { value, done } = await reader.read().catch(() => ({ value: "", done: true }));
      if (done) return;
      clearTimeout(watchdog);
      watchdog = watch();
      const lines = (unread + value).split("\n");
      unread = lines.pop() ?? "";
      const last = lines.findLast((line) => line.startsWith("data:"));
      if (last) onEvent(JSON.parse(last.slice("data:".length)));
    }
  } finally {
    clearTimeout(watchdog);
    controller.abort();
  }
}

/** It never ends. A stream that breaks off is a failure only if the next cannot be opened. @type {(onEvent: (event: Json) => void, onFailure: (error: Error) => void) => Promise<never>} */
export async function follow(onEvent, onFailure) {
  for (;;) {
    if (!document.hidden) await read(onEvent, new AbortController()).catch(onFailure);
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}
