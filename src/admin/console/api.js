// Calls to the admin API. The token is kept for this origin alone, and sent only as a header.

/** What the API answers. Its OpenAPI description has the shapes. @typedef {any} Json */

/** Where this page's API is: the server's root, or a registry's. A proxy may have put it under a path. */
const ROOT = new URL("..", import.meta.url);
const [, ABOVE, NAMED] = /^(.*\/)registries\/([^/]+)\/$/.exec(ROOT.href) ?? [];
export const SERVER = new URL(ABOVE ?? ROOT);
/** The registry that the page's address names, if any. @type {string | undefined} */
export const REGISTRY = NAMED;
const KEY = `epp-sandbox-token${SERVER.pathname.slice(0, -1)}`;

/** Routes that go elsewhere than to this page's registry, by their first step. @type {Map<string, string>} */
export const elsewhere = new Map([["registries", SERVER.href]]);

/** @type {(path: string) => string} */
const urlOf = (path) => `${elsewhere.get(path.split(/[/?]/)[1]) ?? ROOT}api/v1${path}`;

export class SignedOut extends Error {}

/** @type {(token: string) => void} */
export const keepToken = (token) => localStorage.setItem(KEY, token);

/** Trades the code in the banner's link for the token. @type {(code: string) => Promise<void>} */
export async function signIn(code) {
  const response = await fetch(`${ROOT}console/sign-in`, { method: "POST", headers: { Authorization: `Bearer ${code}` } });
  if (response.ok) keepToken((await response.json()).token);
}

/** @type {(method: string, path: string, body?: Json) => Promise<Response>} */
export async function send(method, path, body) {
  const token = localStorage.getItem(KEY) ?? "";
  if (!/^[!-~]+$/.test(token)) throw new SignedOut();
  const response = await fetch(urlOf(path), { method, headers: { Authorization: `Bearer ${token}` }, body: body instanceof Blob ? body : JSON.stringify(body) });
  if (response.status === 401) throw new SignedOut("That is not this server's token.");
  if (response.ok) return response;
  // A proxy's own error is no problem document.
  const problem = await response.json().catch(() => ({ detail: `The server answered ${response.status} ${response.statusText}.` }));
  throw Object.assign(new Error(problem.detail, { cause: response.status }), { problem });
}

/** @type {(method: string, path: string, body?: Json) => Promise<Json>} */
export const call = async (method, path, body) => (await send(method, path, body)).json();

/** Parameters with no value are left out. @type {(path: string, query?: Record<string, string | null>) => Promise<Json>} */
export function get(path, query = {}) {
  const given = Object.entries(query).flatMap(([name, value]) => (value ? [[name, value]] : []));
  return call("GET", `${path}?${new URLSearchParams(given)}`);
}

/** Every page of a list. @type {(path: string) => Promise<Json[]>} */
export async function all(path) {
  const items = [];
  for (let cursor = ""; cursor !== null; ) {
    const page = await get(path, { cursor, limit: "1000" });
    items.push(...page.items);
    cursor = page.next;
  }
  return items;
}

/** @type {Map<string, Promise<Json>>} */
const descriptions = new Map();

/** The description of the API that has this path. @type {(path?: string) => Promise<Json>} */
export function openapi(path = "/") {
  const url = `${urlOf(path).slice(0, -path.length)}/openapi.json`;
  if (!descriptions.has(url)) descriptions.set(url, fetch(url).then((response) => response.json()));
  return /** @type {Promise<Json>} */ (descriptions.get(url));
}

/** @type {(method: string, path: string, body: Json) => string} */
export function curl(method, path, body) {
  /** @type {(text: string) => string} */
  const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;
  const data = Object.keys(body).length > 0 ? ` \\\n  -d ${quoted(JSON.stringify(body))}` : "";
  const url = quoted(urlOf(path));
  return `curl -X ${method} ${url} \\\n  -H "Authorization: Bearer $(cat .epp-sandbox/admin-token)"${data}`;
}

/** @type {(receipt: Json) => string} */
export const queued = ({ messages }) => `Done: ${messages.length} ${messages.length === 1 ? "message" : "messages"} queued.`;
