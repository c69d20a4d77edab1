// Builds the page from elements and text nodes. Nothing is ever parsed as markup.

/** `tag` may carry classes, as in "td.bid". Attributes that are false or null are left out. */
export function h(tag, attributes, ...children) {
  const [name, ...classes] = tag.split(".").filter(Boolean);
  const element = document.createElement(name);
  element.classList.add(...classes);
  for (const [key, value] of Object.entries(attributes ?? {})) {
    if (value !== false && value != null) element.setAttribute(key, value);
  }
  element.append(...present(children));
  return element;
}

/** Changes only what differs, so that focus, scrolling and a click under way all survive. */
export function show(id, ...children) {
  patch(document.getElementById(id), [...h("div", null, ...children).childNodes]);
}

function patch(parent, wanted) {
  wanted.forEach((node, at) => {
    const old = parent.childNodes[at];
    if (!old) parent.append(node);
    else if (old.nodeName !== node.nodeName) old.replaceWith(node);
    else if (old.nodeType === Node.TEXT_NODE) {
      if (old.data !== node.data) old.data = node.data;
    } else {
      for (const name of old.getAttributeNames()) {
        if (!node.hasAttribute(name)) old.removeAttribute(name);
      }
      for (const { name, value } of node.attributes) {
        if (old.getAttribute(name) !== value) old.setAttribute(name, value);
      }
      patch(old, [...node.childNodes]);
    }
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

const present = (children) => children.flat(Infinity).filter((c) => c !== false && c != null);

export const count = (number) => number?.toLocaleString("en-US") ?? "";
export const cell = (content, classes = "") => h(`td.${classes}`, null, content);
export const words = (content, classes = "") => h(`td.text.${classes}`, null, content);
export const badge = (text, tone, title) => h(`span.badge.${tone}`, { title }, text);
export const nothing = (text) => h("p.nothing", null, text);
export const figure = (label, value) =>
  h("div.figure", null, h("small", null, label), h("b", null, value));

/** A heading that starts with "<" is over text, and so is set to the left. */
export function table(headings, rows) {
  const heading = (text) => h(text[0] === "<" ? "th.text" : "th", null, text.replace("<", ""));
  return h(
    "table",
    null,
    h("thead", null, h("tr", null, headings.map(heading))),
    h("tbody", null, rows),
  );
}

/** A button that asks the exchange to do something. `whyNot` disables it. */
export function actionButton(text, action, { label = null, whyNot = "", tone = "" } = {}) {
  const attributes = { "data-action": JSON.stringify(action), "aria-label": label };
  return h(`button.${tone}`, { ...attributes, disabled: !!whyNot, title: whyNot || null }, text);
}

/** The attributes of something that changes what the page asks for. */
export const chooses = (change, isChosen) => ({
  "data-choose": JSON.stringify(change),
  "aria-current": isChosen && "true",
});
