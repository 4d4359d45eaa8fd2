// A test of one rating, as constraints and rules make it: a criterion, a comparison and a value.

import { termsOf } from "../networks.js";
import { choiceField, percentField, place } from "../ui/fields.js";
import { pickerField } from "../ui/picker.js";

const EQUALITIES = Object.entries({ "=": "is", "!=": "is not" });
const ORDERS = Object.entries({ ">=": "at least", "<=": "at most", ">": "above", "<": "below" });
const MEMBERSHIPS = Object.entries({ in: "is one of", "not in": "is none of" });
const YES_OR_NO = [
  [true, "yes"],
  [false, "no"],
];

export function usualTest(criterion) {
  const { id, type, goal } = criterion;
  if (type === "category") return { criterion: id, op: "in", value: undefined };
  if (type === "binary") return { criterion: id, op: "=", value: goal === "max" };
  const terms = termsOf(criterion);
  return { criterion: id, op: goal === "max" ? ">=" : "<=", value: terms?.[terms.length >> 1] };
}

export function comparisonFields(plan, test, pointer) {
  const { network } = plan;
  const at = (key) => place(test, pointer, key);
  const criterion = network.criterion(test.criterion);
  const words = criterion?.type === "category" ? network.categoryValues(criterion.id) : termsOf(criterion);
  const comparisons = [
    ...(criterion?.type === "category" ? [] : ORDERS),
    ...EQUALITIES,
    ...(words ? MEMBERSHIPS : []),
  ];
  const isList = () => MEMBERSHIPS.some(([op]) => op === test.op);
  const wasList = isList();
  const startOver = () => {
    Object.assign(test, usualTest(network.criterion(test.criterion) ?? network.criteria[0]));
    plan.changed();
  };
  const fitValue = () => {
    if (isList() === wasList) return;
    const [first = words?.[0]] = [test.value ?? []].flat();
    test.value = isList() ? [first] : first;
    plan.changed();
  };
  return [
    choiceField("Criterion", at("criterion"), network.criterionChoices, startOver),
    choiceField("Test", at("op"), comparisons, fitValue),
    valueField(at("value"), criterion, words, wasList),
  ];
}

function valueField(at, criterion, words, isList) {
  if (isList)
    return pickerField("Value", at, { options: () => words ?? [], nameOf: String, none: "Choose…" });
  if (criterion?.type === "binary") return choiceField("Value", at, YES_OR_NO);
  const choices = words?.map((word) => [word, word]);
  return choices ? choiceField("Value", at, choices) : percentField("Value", at);
}
