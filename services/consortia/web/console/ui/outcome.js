// How a project went: whether it succeeded, and any figures of the user's own.

import { h } from "../common/dom.js";
import { choiceField, numberField, place, textField } from "./fields.js";
import { editableArea, editableRows } from "./rows.js";

/** `read()` gives {successful, indicators}. `names` are indicators to offer. */
export function outcomeFields(names = []) {
  const outcome = { successful: true };
  const items = names.map((name) => ({ name }));
  const fields = (item, pointer) => [
    textField("Indicator", place(item, pointer, "name"), { placeholder: "Such as days late" }),
    numberField("Value", place(item, pointer, "value")),
  ];
  const { element, form } = editableArea((own) =>
    editableRows(own, { items, pointer: "/figures", noun: "indicator", create: () => ({}), fields }),
  );
  form.changed();
  const read = () => {
    const given = items.filter(({ value }) => value !== undefined);
    if (given.some(({ name }) => !name?.trim())) throw new Error("Give each indicator a name.");
    return {
      ...outcome,
      indicators: Object.fromEntries(given.map(({ name, value }) => [name.trim(), value])),
    };
  };
  const ends = [
    [true, "Succeeded"],
    [false, "Failed"],
  ];
  return {
    element: h("div", null, choiceField("The project", place(outcome, "", "successful"), ends), element),
    read,
  };
}

/** Those of these cases, the commonest first. */
export function indicatorNames(cases, most) {
  const uses = Map.groupBy(
    cases.flatMap(({ indicators }) => Object.keys(indicators)),
    (name) => name,
  );
  return [...uses]
    .sort(([, a], [, b]) => b.length - a.length)
    .slice(0, most)
    .map(([name]) => name);
}
