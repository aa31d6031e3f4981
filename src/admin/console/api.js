// Calls to the admin API. The token is kept for this origin alone, and sent only as a header.
//
// A call names its route as the OpenAPI description does, such as "POST /zones/{name}/premium".

/** What the API answers. Its OpenAPI description has the shapes. @typedef {any} Json */
/** `ids` fill the route's braces in order. @typedef {{ ids?: string[], query?: Record<string, Json>, body?: Json, base?: string }} Request */

/** Where this page's API is: the server's root, or a registry's. A proxy may have put it under a path. */
export const ROOT = new URL("..", import.meta.url).href;
const [, ABOVE, NAMED] = /^(.*\/)registries\/([^/]+)\/$/.exec(ROOT) ?? [];
export const SERVER = ABOVE ?? ROOT;
/** The registry that the page's address names, if any. @type {string | undefined} */
export const REGISTRY = NAMED;
const KEY = `epp-sandbox-token${new URL(SERVER).pathname.slice(0, -1)}`;

/** @type {(registry: string) => string} */
export const baseOf = (registry) => `${SERVER}registries/${registry}/`;

/** Routes that go elsewhere than to this page's registry, by their first step. */
export const elsewhere = new Map([["registries", SERVER], ["events", SERVER]]);

export class SignedOut extends Error {}

export class Refused extends Error {
  /** @param {number} status @param {Json} problem */
  constructor(status, problem) {
    super(problem.detail);
    this.status = status;
    this.problem = problem;
  }
}

/** For `catch`: gives nothing in place of what is not there. @type {(error: unknown) => undefined} */
export function ifMissing(error) {
  if (!(error instanceof Refused && error.status === 404)) throw error;
}

/** @type {(token: string) => void} */
export const keepToken = (token) => localStorage.setItem(KEY, token);

/** Trades the code in the banner's link for the token. @type {(code: string) => Promise<void>} */
export async function signIn(code) {
  const response = await fetch(`${ROOT}console/sign-in`, { method: "POST", headers: { Authorization: `Bearer ${code}` } });
  if (response.ok) keepToken((await response.json()).token);
}

/** @type {(route: string, request: Request) => [method: string, url: string]} */
function locate(route, { ids = [], query = {}, base }) {
  const [[method, template], left] = [route.split(" "), [...ids]];
  const path = template.replace(/\{\w+\}/g, () => encodeURIComponent(left.shift() ?? ""));
  const pairs = Object.entries(query).flatMap(([name, values]) => [values].flat().filter(Boolean).map((it) => [name, String(it)]));
  const search = pairs.length > 0 ? `?${new URLSearchParams(pairs)}` : "";
  return [method, `${base ?? elsewhere.get(path.split("/")[1]) ?? ROOT}api/v1${path}${search}`];
}

/** Parameters with no value are left out. @type {(route: string, request?: Request, more?: { accept?: string, signal?: AbortSignal }) => Promise<Response>} */
export async function send(route, request = {}, { accept = "*/*", signal } = {}) {
  const [token, [method, url]] = [localStorage.getItem(KEY) ?? "", locate(route, request)];
  if (!/^[!-~]+$/.test(token)) throw new SignedOut();
  const body = request.body instanceof Blob ? request.body : JSON.stringify(request.body);
  const headers = { Authorization: `Bearer ${token}`, Accept: accept };
  const response = await fetch(url, { method, headers, body, signal }).catch(() => {
    throw new Error(`The server cannot be reached${request.body instanceof File ? ", or the file has changed since you chose it" : ""}.`);
  });
  if (response.status === 401) throw new SignedOut("That is not this server's token.");
  if (response.ok) return response;
  // A proxy's own error is no problem document.
  const problem = await response.json().catch(() => ({ detail: `The server answered ${response.status} ${response.statusText}.` }));
  throw new Refused(response.status, problem);
}

/** @type {(route: string, request?: Request) => Promise<Json>} */
export const call = async (route, request) => (await send(route, request)).json();

/** @type {(route: string, request?: Request) => Promise<Blob>} */
export const download = async (route, request) => (await send(route, request)).blob();

/** Every page of a list. @type {(route: string, request?: Request) => Promise<Json[]>} */
export async function all(route, request = {}) {
  const items = [];
  for (let cursor = ""; cursor !== null; ) {
    const page = await call(route, { ...request, query: { ...request.query, cursor, limit: 1000 } });
    items.push(...page.items);
    cursor = page.next;
  }
  return items;
}

/** @type {(route: string, request: Request) => string} */
export function curl(route, request) {
  const quoted = (/** @type {string} */ text) => `'${text.replaceAll("'", "'\\''")}'`;
  const body = JSON.stringify(request.body, (name, value) => (isSecret(name) && typeof value === "string" ? "…" : value));
  const [[method, url], data] = [locate(route, request), body === "{}" ? "" : ` \\\n  -d ${quoted(body)}`];
  return `curl -X ${method} ${quoted(url)} \\\n  -H "Authorization: Bearer $(cat .epp-sandbox/admin-token)"${data}`;
}

/** @type {(field: string) => boolean} */
export const isSecret = (field) => /^(password|auth_info|token)$/.test(field);

/** @type {(receipt: Json) => string} */
export const queued = ({ messages, warnings = [] }) =>
  [`Done: ${messages.length} ${messages.length === 1 ? "message" : "messages"} queued.`, ...warnings].join(" ");
