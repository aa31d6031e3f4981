// Describing the page, and making the document match the description.
//
// An element is known by its `key`, or else by its place in its parent. It lasts for as long as it is
// described, and only the attributes and texts that differ are touched. So focus, a selection, an open
// list and what has been typed all stay. Text only ever becomes text nodes, so it cannot be markup.

/** @typedef {Record<string, string | number | boolean | null | undefined | ((event: any) => unknown)>} Attributes */
/** @typedef {{ tag: string, attributes: Attributes, children: Content }} View */
/** @typedef {View | string | number | null | undefined | false | Content[]} Content */

/** @type {(tag: string, attributes: Attributes, ...children: Content[]) => View} */
export const h = (tag, attributes, ...children) => ({ tag, attributes, children });

/** @type {(key: string | number, view: View) => View} */
export const keyed = (key, view) => ({ ...view, attributes: { ...view.attributes, key } });

/** @type {(content: Content) => Attributes[string]} */
const keyOf = (content) => (content && typeof content === "object" && "tag" in content ? content.attributes.key : null);

/**
 * Each child by its identity. A list that grows, or a child that is left out, renames no other.
 * @type {(content: Content, path?: string, found?: Map<string, View | string>) => Map<string, View | string>}
 */
function identify(content, path = "", found = new Map()) {
  if (Array.isArray(content)) {
    content.forEach((child, place) => identify(child, `${path}/${JSON.stringify(keyOf(child) ?? [place])}`, found));
  } else if (content || content === 0) {
    let identity = `${path} ${typeof content === "object" ? content.tag : ""}`;
    while (found.has(identity)) identity += "+";
    found.set(identity, typeof content === "object" ? content : String(content));
  }
  return found;
}

/** @type {WeakMap<Element, Attributes>} */
const attributesOf = new WeakMap();
/** @type {WeakMap<Element, Map<string, ChildNode>>} */
const childrenOf = new WeakMap();

/** @type {(element: Element, view: View) => void} */
function update(element, { attributes, children }) {
  const before = attributesOf.get(element) ?? {};
  for (const name of Object.keys({ ...before, ...attributes })) {
    const value = attributes[name];
    if (value === before[name] || name === "key") continue;
    if (name.startsWith("on")) Object.assign(element, { [name]: value || null });
    else if (value === false || value === null || value === undefined) element.removeAttribute(name);
    else element.setAttribute(name, value === true ? "" : String(value));
  }
  attributesOf.set(element, attributes);
  patch(element, children);
}

/** Moving a node takes the focus and the selection from it. @type {(node: Node) => boolean} */
const isInUse = (node) => node.contains(document.activeElement) || node.contains(getSelection()?.anchorNode ?? null);

/** @type {(parent: Element, nodes: ChildNode[]) => void} */
function arrange(parent, nodes) {
  let next = parent.firstChild;
  for (const node of nodes) {
    if (node !== next && node.parentNode === parent && isInUse(node)) {
      const overtaken = [];
      for (; next && next !== node; next = next.nextSibling) overtaken.push(next);
      node.after(...overtaken);
    }
    if (node === next) next = node.nextSibling;
    else parent.insertBefore(node, next);
  }
}

/** @type {(parent: Element, content: Content) => void} */
export function patch(parent, content) {
  const [wanted, before] = [identify(content), childrenOf.get(parent) ?? new Map()];
  /** @type {Map<string, ChildNode>} */
  const after = new Map();
  for (const [identity, node] of before) if (!wanted.has(identity)) node.remove();
  for (const [identity, child] of wanted) {
    const isText = typeof child === "string";
    const node = before.get(identity) ?? (isText ? new Text() : document.createElement(child.tag));
    if (!isText) update(node, child);
    else if (node.data !== child) node.data = child;
    after.set(identity, node);
  }
  arrange(parent, [...after.values()]);
  childrenOf.set(parent, after);
}

/** Describes the page again from what is known. */
export const redraw = () => void dispatchEvent(new Event("redraw"));

/** Asks the server again, and then redraws. */
export const refresh = () => void dispatchEvent(new Event("refresh"));
