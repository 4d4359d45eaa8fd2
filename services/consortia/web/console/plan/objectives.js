// What makes one team better than another.

import { fill, h } from "../common/dom.js";
import { percent } from "../common/format.js";
import { termsOf } from "../networks.js";
import { choiceField, percentField, place, textField } from "../ui/fields.js";
import { card } from "../ui/parts.js";
import { editableRows } from "../ui/rows.js";

const WEIGHTS =
  "A weight is a number, a percentage, or a word such as low or very high. Only their proportions count.";

export function objectivesCard(plan) {
  const { objectives } = plan.draft;
  const choices = plan.network.objectiveChoices;
  const unused = () =>
    choices.find(([id]) => objectives.every(({ criterion }) => criterion !== id)) ?? choices[0];
  // 40% beside two weights of 1 is far more than 40%, and that must be seen.
  const shares = h("small", { role: "status" });
  const showShares = () => {
    const titles = new Map(choices);
    const weights = objectives.map(({ criterion, weight = 1 }) => [
      titles.get(criterion) ?? criterion,
      weight,
    ]);
    fill(shares, !plan.draft.panel?.length && sharesText(weights));
  };
  const element = card(
    "Objectives",
    `What makes one team better than another. ${plan.draft.panel?.length ? "The panel below sets the weights." : WEIGHTS}`,
    editableRows(plan, {
      items: objectives,
      pointer: "/objectives",
      noun: "objective",
      least: 1,
      create: () => ({ criterion: unused()[0], weight: usualWeight(objectives) }),
      fields: (objective, pointer) => objectiveFields(plan, objective, pointer),
    }),
    h("p", null, shares),
  );
  element.addEventListener("input", showShares);
  showShares();
  return element;
}

/** Of weights given as [title, weight]. Words have their numbers on the server, so with those it is null. */
export function sharesText(weights) {
  const total = weights.reduce(
    (sum, [, weight]) => sum + (typeof weight === "number" ? weight : Number.NaN),
    0,
  );
  if (weights.length < 2 || !(total > 0)) return null;
  return `That comes to: ${weights.map(([title, weight]) => `${title} ${percent(weight / total)}`).join(", ")}.`;
}

// A weight of 1 beside weights of 20 and 30 would count for nothing.
function usualWeight(objectives) {
  return objectives.at(-1)?.weight || 1;
}

function objectiveFields(plan, objective, pointer) {
  const at = (key) => place(objective, pointer, key);
  const terms = termsOf(plan.network.criterion(objective.criterion));
  const bound = (label, key) =>
    terms
      ? choiceField(label, at(key), [[undefined, "Any"], ...terms.map((term) => [term, term])])
      : percentField(label, at(key), { placeholder: "Any" });
  const dropBounds = () => {
    delete objective.at_least;
    delete objective.at_most;
    delete objective.unsure_goal;
    plan.changed();
  };
  return [
    choiceField("Criterion", at("criterion"), plan.network.objectiveChoices, dropBounds),
    plan.draft.panel?.length
      ? textField("Weight", { ...at("weight"), get: () => "–" }, { disabled: true })
      : percentField("Weight", at("weight"), { placeholder: "1" }),
    bound("At least", "at_least"),
    bound("At most", "at_most"),
  ];
}
