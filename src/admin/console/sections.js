// Every page by its address, grouped by the job that it is for.

import { accountPage } from "./pages/accounts.js";
import { clockPage } from "./pages/clock.js";
import { launchPage } from "./pages/launch.js";
import { diffPage, loadPage } from "./pages/portfolio.js";
import { logsPage } from "./pages/logs.js";
import { objectPage } from "./pages/object.js";
import { listPage } from "./pages/objects.js";
import { outagesPage } from "./pages/outages.js";
import { overviewPage } from "./pages/overview.js";
import { queuePage } from "./pages/queues.js";
import { registrarsPage } from "./pages/registrars.js";
import { requestsPage } from "./pages/requests.js";
import { runPage, runsPage } from "./pages/runs.js";
import { snapshotsPage } from "./pages/snapshots.js";
import { trafficPage } from "./pages/traffic.js";
import { framesPage, transcriptPage } from "./pages/transcript.js";
import { transfersPage } from "./pages/transfers.js";
import { zonePage, zonesPage } from "./pages/zones.js";

/** @typedef {{ id: string, query: URLSearchParams }} Place */
/** A page asks the server for what it shows, and gives a function that describes it at the sandbox's time. @typedef {(place: Place) => Promise<(now: string) => import("./view/dom.js").Content>} Page */

/** @type {(list: Page, one: Page) => Page} */
const either = (list, one) => (place) => (place.id ? one : list)(place);

/** @type {(kind: string) => Page} */
const objects = (kind) => either(listPage(kind), objectPage(kind));

/** @type {[group: string, sections: [name: string, title: string, page: Page][]][]} */
export const GROUPS = [
  ["", [["overview", "Overview", overviewPage]]],
  ["Look at the registry", [
    ["domains", "Domains", objects("domain")],
    ["hosts", "Hosts", objects("host")],
    ["contacts", "Contacts", objects("contact")],
    ["zones", "Zones and prices", either(zonesPage, zonePage)],
  ]],
  ["Make things happen", [
    ["clock", "Clock", clockPage],
    ["transfers", "Transfers", transfersPage],
    ["outages", "Outages and faults", outagesPage],
    ["traffic", "Traffic and scenarios", trafficPage],
    ["change-requests", "Change requests", requestsPage],
    ["launch", "Launch", launchPage],
  ]],
  ["Check your client", [
    ["queues", "Queues", queuePage],
    ["transcript", "Transcript", either(transcriptPage, framesPage)],
    ["runs", "Conformance runs", either(runsPage, runPage)],
    ["logs", "Your logs", logsPage],
    ["diff", "Reconcile", diffPage],
    ["accounts", "Accounts", accountPage],
  ]],
  ["Set up", [
    ["registrars", "Registrars", registrarsPage],
    ["load", "Load a file", loadPage],
    ["snapshots", "Snapshots and reset", snapshotsPage],
  ]],
];

/** Addresses that a bookmark may still have. */
export const FORMER = new Map([["", "overview"], ["registries", "overview"], ["events", "traffic"]]);
