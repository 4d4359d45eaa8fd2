// The small pieces that every screen is made of.

import { fill, h } from "../common/dom.js";
import { complain } from "./toast.js";

export function heading({ eyebrow, title, note, actions }) {
  return h(
    "div",
    { class: "heading" },
    h(
      "div",
      null,
      eyebrow && h("p", { class: "eyebrow" }, eyebrow),
      h("h1", { tabindex: -1 }, title),
      note && h("p", { class: "intro" }, note),
    ),
    actions && h("div", { class: "actions" }, actions),
  );
}

export function card(title, note, ...content) {
  return h(
    "section",
    { class: "card", "aria-label": title },
    h("h2", null, title),
    note && h("p", { class: "intro" }, note),
    content,
  );
}

/** A button that asks for files, and gives them to `action`. */
export function fileButton(label, accept, action, attributes) {
  const input = h("input", { type: "file", hidden: true, multiple: true, accept });
  const opener = button(label, () => input.click(), "", attributes);
  input.addEventListener("change", () => {
    const files = [...input.files];
    input.value = ""; // so that the same file, once mended, can be chosen again
    if (files.length) whileBusy(opener, () => action(files));
  });
  return [opener, input];
}

/** While its action runs the button is busy, and if that fails the user is told why. */
export function button(label, action, kind = "", attributes = {}) {
  const element = h("button", { type: "button", class: `button ${kind}`, ...attributes }, label);
  element.addEventListener("click", () => whileBusy(element, action));
  return element;
}

export async function whileBusy(element, action) {
  // Not `disabled`, which would drop the keyboard's focus.
  if (element.getAttribute("aria-busy")) return;
  element.setAttribute("aria-busy", "true");
  try {
    await action();
  } catch (error) {
    complain(error);
  } finally {
    element.removeAttribute("aria-busy");
  }
}

/** Fills an element anew, and gives the focus back to whatever now has the id that had it. */
export function redraw(element, ...content) {
  const focused = element.contains(document.activeElement) && document.activeElement.id;
  fill(element, content);
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}

/** A place that shows the result of the latest `show(load)`, or why it failed. */
export function slot() {
  const element = h("div", { class: "slot" });
  let latest = null;
  const show = async (load) => {
    latest = load;
    element.setAttribute("aria-busy", "true");
    const content = await load().catch((error) => failure(error, () => show(load)));
    if (latest !== load) return;
    element.removeAttribute("aria-busy");
    redraw(element, content);
  };
  return { element, show };
}

// Only a server that failed may answer otherwise next time.
function failure(error, retry) {
  return note(
    "warning",
    error.explanation ?? error.message,
    " ",
    !(error.status >= 400 && error.status < 500) && button("Try again", retry, "plain"),
  );
}

export function note(kind, ...content) {
  return h("div", { class: `note ${kind}` }, content);
}

export function notes(kind, texts) {
  if (!texts?.length) return null;
  return note(
    kind,
    texts.length === 1
      ? texts[0]
      : h(
          "ul",
          null,
          texts.map((text) => h("li", null, text)),
        ),
  );
}

export function tag(text, kind = "") {
  return h("span", { class: `tag ${kind}` }, text);
}

/** `items` are [label, value, note]. */
export function figures(items) {
  const item = ([label, value, small]) =>
    h("div", null, h("dt", null, label), h("dd", null, value, small && h("small", null, small)));
  return h("dl", { class: "figures" }, items.filter(Boolean).map(item));
}

export function momentText(time) {
  return new Date(time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
}
