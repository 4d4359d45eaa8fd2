// A project's uncertain demand, stage by stage.

import { h } from "../common/dom.js";
import { AMOUNT_FORMS, amountField } from "../ui/amounts.js";
import { place, shareField, textField } from "../ui/fields.js";
import { button } from "../ui/parts.js";
import { editableRows } from "../ui/rows.js";

export function uncertaintyFields(plan, project, projectPointer) {
  const pointer = `${projectPointer}/uncertainty`;
  const toggle = (label, uncertainty) =>
    button(
      label,
      () => {
        project.uncertainty = uncertainty;
        plan.changed(`toggle ${pointer}`);
      },
      "plain",
      { id: `toggle ${pointer}` },
    );
  if (!project.uncertainty) return toggle("Make the demand uncertain", { stages: [newStage()] });
  const branch = (each, own) => [
    textField("Outcome", place(each, own, "name"), { placeholder: "Such as high" }),
    shareField("Chance", place(each, own, "probability"), "%"),
    amountField("Demand", place(each, own, "demand"), { placeholder: "100 ± 10" }),
  ];
  const stage = (each, own) => [
    h("h4", null, `Stage ${Number(own.split("/").at(-1)) + 1}`),
    editableRows(plan, {
      items: each.branches,
      pointer: `${own}/branches`,
      noun: "outcome",
      least: 1,
      create: () => ({}),
      fields: branch,
    }),
  ];
  return h(
    "div",
    { "data-pointer": pointer },
    h("h3", null, "Uncertain demand"),
    h(
      "p",
      { class: "intro" },
      `In each stage, such as a season, one of its outcomes happens. That sets the activities' quantities. ${AMOUNT_FORMS}`,
    ),
    h(
      "div",
      { class: "toolbar" },
      shareField(
        "Chance that each partner must deliver",
        place(project.uncertainty, pointer, "service_level"),
        "80%",
      ),
    ),
    editableRows(plan, {
      items: project.uncertainty.stages,
      pointer: `${pointer}/stages`,
      noun: "stage",
      least: 1,
      create: newStage,
      fields: stage,
    }),
    toggle("Make the demand certain", undefined),
  );
}

function newStage() {
  return { branches: ["high", "low"].map((name) => ({ name, probability: 0.5 })) };
}
