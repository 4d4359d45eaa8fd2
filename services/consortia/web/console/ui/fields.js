// Inputs bound to a place in a document. Each carries its JSON Pointer, by which a fault finds it.

import { choice, h } from "../common/dom.js";
import { dateOf, figure } from "../common/format.js";
import { readNumber } from "./numbers.js";

/** The member `key` of `owner`, which stands at the pointer `base`. Setting it to undefined removes it. */
export function place(owner, base, key) {
  return {
    pointer: `${base}/${key}`,
    get: () => owner[key],
    set(value) {
      if (value === undefined) delete owner[key];
      else owner[key] = value;
    },
  };
}

export function field(label, { pointer }, control) {
  control.id = pointer;
  return h("div", { class: "field", "data-pointer": pointer }, h("label", { for: pointer }, label), control);
}

export function textField(label, at, attributes) {
  const oninput = (event) => at.set(event.target.value);
  return field(label, at, h("input", { value: at.get() ?? "", autocomplete: "off", oninput, ...attributes }));
}

/** What is no number is sent as typed, for the server to refuse. `read` may know more forms than `readNumber`. */
export function numberField(label, at, { read = readNumber, show = numberText, ...attributes } = {}) {
  const hint = h("small", { class: "doubt", role: "status" });
  const oninput = ({ target }) => {
    const { value, doubt } = read(target.value);
    at.set(value);
    hint.textContent = doubt ?? "";
  };
  const input = h("input", {
    value: show(at.get()),
    inputmode: "decimal",
    autocomplete: "off",
    oninput,
    ...attributes,
  });
  const element = field(label, at, input);
  element.append(hint);
  return element;
}

export function numberText(value) {
  return typeof value === "number" && Math.abs(value) >= 10_000 ? figure(value, 15) : (value ?? "");
}

/** A number that may have a percent sign, which changes nothing: 40% is 40. */
export function percentField(label, at, attributes) {
  const read = (typed) => readNumber(typed.replace(/(?<=\d) ?% *$/, ""));
  return numberField(label, at, { read, inputmode: "text", ...attributes });
}

/** A part of a whole, typed as 30% or 0.3. */
export function shareField(label, at, placeholder) {
  const rounded = (number) => Number(number.toPrecision(15));
  const show = (value) =>
    typeof value === "number" && value <= 1 ? `${rounded(value * 100)}%` : (value ?? "");
  const read = (typed) => {
    const { value } = readNumber(typed.replace(/% *$/, ""));
    return typed.includes("%") && typeof value === "number"
      ? { value: rounded(value / 100) }
      : readNumber(typed);
  };
  return numberField(label, at, { read, show, placeholder, inputmode: "text" });
}

/** A date where the network has an epoch, else a day number. */
export function timeField(label, at, epoch, placeholder) {
  if (!epoch) return numberField(`${label} (day)`, at, { placeholder });
  const time = at.get();
  const value = typeof time === "number" ? dateOf(time, epoch)?.toISOString().slice(0, 10) : time;
  const oninput = (event) => at.set(event.target.value || undefined);
  return field(label, at, h("input", { type: "date", value: value ?? "", oninput }));
}

/** `options` are [value, text]. A value that is not among them is listed too, so that it is seen and kept. */
export function choiceField(label, at, options, onChange) {
  const current = at.get();
  const all = options.some(([value]) => value === current)
    ? options
    : [[current, String(current ?? "")], ...options];
  const onchange = (event) => {
    at.set(all[event.target.selectedIndex][0]);
    onChange?.();
  };
  const numbered = all.map(([, text], index) => [index, text]);
  return field(
    label,
    at,
    choice(
      numbered,
      all.findIndex(([value]) => value === current),
      { onchange },
    ),
  );
}

export function flagField(label, at, usual = false) {
  const input = h("input", {
    type: "checkbox",
    id: at.pointer,
    checked: at.get() ?? usual,
    onchange: () => at.set(input.checked),
  });
  return h("div", { class: "field flag", "data-pointer": at.pointer }, h("label", null, input, label));
}
