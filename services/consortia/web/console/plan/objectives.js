// What makes one team better than another.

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
  return card(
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
  );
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
