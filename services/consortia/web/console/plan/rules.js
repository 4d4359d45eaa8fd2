// What the whole team must keep. Each rule is a sentence with fields in it.

import { h } from "../common/dom.js";
import { workOf } from "../drafts.js";
import { choiceField, flagField, numberField, place, shareField, textField } from "../ui/fields.js";
import { button, card } from "../ui/parts.js";
import { pickerField } from "../ui/picker.js";
import { editableRows } from "../ui/rows.js";
import { activityPicker } from "./activities.js";
import { comparisonFields, usualTest } from "./comparison.js";

const MEASURES = {
  cost_share: "of the cost",
  cost: "in payments",
  quantity: "in quantity",
  activities: "activities",
  partners: "partners",
};
const BOUNDS = { "at least": ["at_least"], "at most": ["at_most"], between: ["at_least", "at_most"] };
const SUMMED = ["number", "interval", "percentage", "binary"];
const MOST_OF_A_KIND = 2;
// The bounds that a rule shows while their fields are still empty.
const chosenBounds = new WeakMap();

export function rulesCard(plan) {
  plan.draft.rules ??= [];
  const { rules } = plan.draft;
  const add = (rule) => {
    const pointer = `/rules/${rules.push(structuredClone(rule)) - 1}`;
    plan.revealed.add(pointer);
    plan.changed(`${pointer}/${BOUNDS[boundsOf(rule)][0]}`);
  };
  return card(
    "Rules for the whole team",
    "Such as a cap on any one supplier. The result says what each rule costs.",
    editableRows(plan, {
      items: rules,
      pointer: "/rules",
      noun: "rule",
      create: () => ({ measure: "partners" }),
      fields: (rule, pointer) => sentence(plan, rule, pointer),
    }),
    h(
      "div",
      { class: "actions presets", role: "group", "aria-label": "Common rules" },
      commonRules(plan).map(([label, rule]) => button(label, () => add(rule), "plain add")),
    ),
  );
}

function commonRules({ network, draft }) {
  const some = (isWanted) => ratedOn(network).filter(isWanted).slice(0, MOST_OF_A_KIND);
  const name = ({ id }) => network.criterionName(id);
  const pair = workOf(draft)
    .slice(-2)
    .map(({ id }) => id);
  return [
    ["Cap each company's share", { measure: "cost_share", each: "company", at_most: 0.4 }],
    ["Several sources", { measure: "partners", at_least: 2 }],
    ["Few partners", { measure: "partners", at_most: 3 }],
    ...some(({ type }) => type === "category").map((each) => [
      `A spread by ${name(each)}`,
      {
        measure: "distinct",
        criterion: each.id,
        at_least: Math.min(3, network.categoryValues(each.id).length),
      },
    ]),
    ...some(({ type }) => type === "binary").map((each) => [
      `A share for ${name(each)}`,
      { measure: "cost_share", of: { criterion: each.id, op: "=", value: true }, at_least: 0.3 },
    ]),
    ...some(({ type, informative }) => type === "number" && informative).map((each) => [
      `A joint ${name(each)}`,
      { measure: "sum", criterion: each.id },
    ]),
    pair.length > 1 && [
      "One partner for two activities",
      { measure: "partners", activities: pair, at_most: 1 },
    ],
    pair.length > 1 && ["Keep two activities apart", { measure: "partners", activities: pair, at_least: 2 }],
  ].filter(Boolean);
}

function ratedOn(network) {
  return network.criteria.filter(({ on }) => on !== "edge");
}

function sentence(plan, rule, pointer) {
  const { projects } = plan.draft;
  const at = (key) => place(rule, pointer, key);
  const word = (text) => h("span", { class: "word" }, text);
  const within = () => ({ projects: projects.filter(({ id }) => [undefined, id].includes(rule.project)) });
  const names = [[undefined, "all projects"], ...projects.map(({ id, name }) => [id, name || id])];
  const [first, second] = boundFields(plan, rule, pointer);
  return [
    rule.name !== undefined && textField("Name", at("name"), { class: "title", placeholder: "Name" }),
    subjectField(plan, rule, pointer),
    rule.of && [rule.each && word("among"), filterFields(plan, rule.of, `${pointer}/of`)],
    word("must have"),
    first,
    second && [word("and"), second],
    measureField(plan, rule, pointer),
    word("in"),
    activityPicker("Applies to", at("activities"), () => workOf(within()), "all the work"),
    (projects.length > 1 || rule.project) && [word("of"), choiceField("Project", at("project"), names)],
    flagField("where possible", at("soft")),
  ];
}

/** A choice among [key, text, what it sets in the rule]. `current` is the key that the rule has now. */
function variantField(label, pointer, current, variants, onChoose) {
  const set = (key) => onChoose(variants.find(([each]) => each === key)?.[2]);
  return choiceField(label, { pointer, get: () => current, set }, variants);
}

function subjectField(plan, rule, pointer) {
  const { network } = plan;
  const rated = ratedOn(network);
  const variants = [
    ["team", "The team", {}],
    ["each company", "Each company", { each: "company" }],
    ...rated
      .filter(({ type }) => type === "category")
      .map(({ id }) => [`each ${id}`, `Each ${network.criterionName(id)}`, { each: id }]),
    rated.length > 0 && ["tested", "Partners whose", { of: usualTest(rated[0]) }],
    ["listed", "These companies:", { of: { companies: undefined } }],
  ].filter(Boolean);
  const selected = rule.of && (rule.of.criterion ? "tested" : "listed");
  return variantField(
    "Who",
    `${pointer}/each`,
    rule.each ? `each ${rule.each}` : (selected ?? "team"),
    variants,
    (who) => {
      if (who) Object.assign(rule, { each: undefined, of: undefined }, who);
      plan.changed();
    },
  );
}

function filterFields(plan, filter, pointer) {
  if (filter.criterion) return comparisonFields(plan, filter, pointer);
  return pickerField("Companies", place(filter, pointer, "companies"), {
    options: () => plan.network.companies.map(({ id }) => id),
    nameOf: plan.network.companyName,
    none: "Choose…",
  });
}

function measureField(plan, rule, pointer) {
  const { network } = plan;
  const by = (measure, types, text) =>
    ratedOn(network)
      .filter(({ type }) => types.includes(type))
      .map(({ id }) => [
        `${measure} ${id}`,
        `${text} ${network.criterionTitle(id)}`,
        { measure, criterion: id },
      ]);
  const variants = [
    ...Object.entries(MEASURES).map(([measure, text]) => [measure, text, { measure }]),
    ...by("distinct", ["category"], "values of"),
    ...by("sum", SUMMED, "in joint"),
  ];
  const current = [rule.measure, rule.criterion].filter(Boolean).join(" ");
  return variantField("Measure", `${pointer}/measure`, current, variants, (measured) => {
    if (!measured) return;
    // A share makes no sense as a count or a sum, nor the other way round.
    if ([rule.measure, measured.measure].includes("cost_share")) {
      chosenBounds.set(rule, boundsOf(rule));
      rule.at_least = rule.at_most = undefined;
    }
    Object.assign(rule, { criterion: undefined }, measured);
    plan.changed();
  });
}

function boundsOf(rule) {
  if (chosenBounds.has(rule)) return chosenBounds.get(rule);
  if (rule.at_most == null) return "at least";
  return rule.at_least == null ? "at most" : "between";
}

function boundFields(plan, rule, pointer) {
  const keys = BOUNDS[boundsOf(rule)];
  const variants = Object.keys(BOUNDS).map((name) => [name, name, name]);
  const kind = variantField("Bound", `${pointer}/bound`, boundsOf(rule), variants, (name) => {
    const [value] = keys.map((key) => rule[key]);
    if (name !== "between")
      Object.assign(rule, { at_least: undefined, at_most: undefined, [BOUNDS[name][0]]: value });
    chosenBounds.set(rule, name);
    plan.changed();
  });
  const [first, second] = keys.map((key) => {
    const [label, at] = [key === "at_least" ? "At least" : "At most", place(rule, pointer, key)];
    return rule.measure === "cost_share" ? shareField(label, at, "%") : numberField(label, at);
  });
  return [[kind, first], second];
}
