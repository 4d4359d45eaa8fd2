// One company's price for several of a project's activities together.

import { h } from "../common/dom.js";
import { workOf } from "../drafts.js";
import { numberField, place } from "../ui/fields.js";
import { pickerField } from "../ui/picker.js";
import { editableRows } from "../ui/rows.js";
import { activityPicker } from "./activities.js";

export function packageRows(plan, project, pointer) {
  const work = () => workOf({ projects: [project] });
  project.packages ??= [];
  const { packages } = project;
  if (work().length < 2 && !packages.length) return null;
  const suppliers = () => work().flatMap(({ resource }) => plan.network.suppliers.get(resource) ?? []);
  const fields = (bid, own) => [
    pickerField("Package from", place(bid, own, "company"), {
      options: suppliers,
      nameOf: plan.network.companyName,
      single: true,
      none: "Choose…",
    }),
    activityPicker("For all of", place(bid, own, "activities"), work, "Choose…"),
    numberField("Price together", place(bid, own, "cost")),
  ];
  return [
    packages.length > 0 && h("h3", null, "Package bids"),
    editableRows(plan, {
      items: packages,
      pointer: `${pointer}/packages`,
      noun: "package",
      create: () => ({}),
      fields,
    }),
  ];
}
