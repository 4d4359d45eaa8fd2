// An editable list: a row of fields for each item, and buttons to add and remove one.

import { h } from "../common/dom.js";
import { capitalized, figure } from "../common/format.js";
import { button, redraw } from "./parts.js";

// A thousand rows of fields would take seconds to draw.
const ROWS = 30;

/** A part of a page that draws itself anew, and what `editableRows` needs of a form to stand in it. */
export function editableArea(draw) {
  const element = h("div");
  const form = {
    revealed: new Set(),
    changed(focus) {
      redraw(element, draw(form));
      if (focus)
        (
          document.getElementById(focus) ??
          element.querySelector(`[data-pointer="${focus}"] :is(input, select)`)
        )?.focus();
    },
  };
  return { element, form };
}

/** `fields(item, pointer)` gives a row's content, and `create()` a new item. */
export function editableRows(
  plan,
  { items, pointer, noun, fields, create, onRemove, least = 0, kind = noun },
) {
  const addId = `add ${pointer}`;
  const row = (item, index) => {
    const name = `${noun} ${index + 1}`;
    const remove = () => {
      items.splice(index, 1);
      onRemove?.(item);
      plan.changed(addId);
    };
    return h(
      "div",
      {
        class: `row ${kind}`,
        role: "group",
        "aria-label": capitalized(name),
        "data-pointer": `${pointer}/${index}`,
      },
      fields(item, `${pointer}/${index}`),
      button("×", remove, "remove", {
        "aria-label": `Remove ${name}`,
        title: "Remove",
        disabled: items.length <= least,
      }),
    );
  };
  const add = () => {
    items.push(create());
    plan.revealed.add(`${pointer}/${items.length - 1}`);
    plan.changed(`${pointer}/${items.length - 1}`);
  };
  const isDrawn = (index) => index < ROWS || plan.revealed.has(`${pointer}/${index}`);
  const undrawn = [...items.keys()].filter((index) => !isDrawn(index));
  const more = () => {
    for (const index of undrawn.slice(0, ROWS)) plan.revealed.add(`${pointer}/${index}`);
    plan.changed(`${pointer}/${undrawn[0]}`);
  };
  return [
    h(
      "div",
      { class: "rows", "data-pointer": pointer },
      items.map((item, index) => isDrawn(index) && row(item, index)),
    ),
    undrawn.length > 0 &&
      h(
        "p",
        { class: "table-foot" },
        h("small", null, `${figure(undrawn.length)} not shown`),
        button("Show more", more, "plain"),
      ),
    button(`Add ${noun}`, add, "add", { id: addId }),
  ];
}
