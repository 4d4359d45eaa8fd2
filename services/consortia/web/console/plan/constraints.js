// What every partner must pass.

import { workOf } from "../drafts.js";
import { flagField, place } from "../ui/fields.js";
import { card } from "../ui/parts.js";
import { editableRows } from "../ui/rows.js";
import { activityPicker } from "./activities.js";
import { comparisonFields, usualTest } from "./comparison.js";

export function constraintsCard(plan) {
  const { network, draft } = plan;
  draft.constraints ??= [];
  if (!network.criteria.length) return null;
  return card(
    "Constraints",
    "What every partner must pass. A soft one is kept wherever it can be, and each breach is listed.",
    editableRows(plan, {
      items: draft.constraints,
      pointer: "/constraints",
      noun: "constraint",
      create: () => usualTest(network.criteria[0]),
      fields: (constraint, pointer) => constraintFields(plan, constraint, pointer),
    }),
  );
}

function constraintFields(plan, constraint, pointer) {
  const at = (key) => place(constraint, pointer, key);
  return [
    comparisonFields(plan, constraint, pointer),
    activityPicker("Applies to", at("activities"), () => workOf(plan.draft)),
    flagField("Soft", at("soft")),
  ];
}
