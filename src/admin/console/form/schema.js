// The OpenAPI descriptions that forms are made from.

import { ROOT, SERVER } from "../api.js";

/** @import { Json } from "../api.js" */

/** That of this page's registry, and then the server's. @type {Json[]} */
let descriptions = [];

export async function readDescriptions() {
  const responses = await Promise.all([...new Set([ROOT, SERVER])].map((base) => fetch(`${base}api/v1/openapi.json`)));
  descriptions = await Promise.all(responses.filter(({ ok }) => ok).map((response) => response.json()));
}

/** Follows references. Of a value's spellings it takes a list of choices, or else the fullest. @type {(schema: Json) => Json} */
export function plain(schema) {
  const { $ref, anyOf, oneOf, ...rest } = schema;
  if ($ref) {
    const name = $ref.split("/").pop();
    return { ...plain(descriptions.map((it) => it.components.schemas[name]).find(Boolean)), ...rest };
  }
  if (anyOf) {
    /** @type {Json[]} */
    const spellings = anyOf.map(plain);
    return { ...(spellings.find((it) => it.enum ?? it.properties) ?? spellings[0]), ...rest };
  }
  if (oneOf) return { ...rest, type: "string", enum: oneOf.flatMap((/** @type {Json} */ it) => it.enum ?? it.const ?? []) };
  return { ...rest, type: [rest.type].flat()[0] };
}

/** @type {(path: string) => string} */
const shapeOf = (path) => path.replace(/\{\w+\}/g, "{}");

/** The schema and the example of a route's body. Each kind and action has a path of its own. @type {(route: string, ids: string[]) => Json} */
export function bodyOf(route, ids) {
  const [[method, template], left] = [route.split(" "), [...ids]];
  const path = template.replace(/\{(\w+)\}/g, (_, name) => {
    const id = left.shift() ?? "";
    return name === "kind" || name === "action" ? id : "{}";
  });
  const paths = descriptions.flatMap((it) => Object.entries(it.paths));
  const [, methods] = paths.find(([described]) => shapeOf(described) === `/api/v1${path}`) ?? [];
  return /** @type {Json} */ (methods)?.[method.toLowerCase()]?.requestBody.content["application/json"] ?? { schema: {} };
}
