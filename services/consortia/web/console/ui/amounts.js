// Fields for a rating of any type, and for an amount that may be uncertain.

import { termsOf } from "../networks.js";
import { choiceField, numberField, numberText, percentField, textField } from "./fields.js";
import { readNumber } from "./numbers.js";

// How each distribution is typed, with its parameters in order.
const FORMS = [
  ["normal", ["mean", "sd"], " ± ", /±|\+\/?-/],
  ["triangular", ["low", "mode", "high"], " / ", /\//],
  ["uniform", ["low", "high"], " to ", /to|–|(?<=\d) ?-/],
];

export const AMOUNT_FORMS =
  "For an uncertain amount, type 100 ± 10, 80 to 120, or least / likeliest / most, such as 5 / 7 / 12.";

/** A number, or a distribution typed in one of the `AMOUNT_FORMS`. */
export function amountField(label, at, attributes) {
  const read = (typed) => {
    for (const [type, names, , separator] of FORMS) {
      const numbers = numbersIn(typed, separator);
      if (numbers?.length === names.length)
        return { value: { type, ...Object.fromEntries(names.map((name, index) => [name, numbers[index]])) } };
    }
    return readNumber(typed);
  };
  return numberField(label, at, {
    read,
    show: amountText,
    inputmode: "text",
    title: AMOUNT_FORMS,
    ...attributes,
  });
}

export function amountText(amount) {
  if (!amount?.type) return numberText(amount);
  const [, names, separator] = FORMS.find(([type]) => type === amount.type) ?? [];
  return names?.map((name) => numberText(amount[name])).join(separator) ?? `${amount.type}, as JSON`;
}

/** A company's or a bid's value of a criterion. */
export function ratingField(network, criterion, at) {
  const label = network.criterionTitle(criterion.id);
  const terms = termsOf(criterion)?.map((term) => [term, term]);
  const choices =
    criterion.type === "binary"
      ? [
          [true, "yes"],
          [false, "no"],
        ]
      : terms;
  if (choices) return choiceField(label, at, [[undefined, "–"], ...choices]);
  if (criterion.type === "category")
    return textField(label, { ...at, set: (text) => at.set(text || undefined) });
  if (criterion.type !== "interval")
    return (criterion.type === "percentage" ? percentField : numberField)(label, at);
  const read = (typed) => {
    const ends = numbersIn(typed, FORMS[2][3]);
    return ends?.length === 2 ? { value: ends } : readNumber(typed);
  };
  return numberField(label, at, {
    read,
    show: (value) => [value].flat().map(numberText).join(" to "),
    inputmode: "text",
  });
}

function numbersIn(typed, separator) {
  const numbers = typed.split(separator).map((part) => readNumber(part).value);
  return numbers.every((number) => typeof number === "number") ? numbers : null;
}
