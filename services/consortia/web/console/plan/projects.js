// Each project's limits and activities.

import { h } from "../common/dom.js";
import { newProject } from "../drafts.js";
import { numberField, place, textField, timeField } from "../ui/fields.js";
import { button, card } from "../ui/parts.js";
import { activityRows, forgetActivity } from "./activities.js";
import { packageRows } from "./packages.js";
import { uncertaintyFields } from "./uncertainty.js";

export function projectCards(plan) {
  return plan.draft.projects.map((project, index) => projectCard(plan, project, index));
}

function projectCard(plan, project, index) {
  const { projects } = plan.draft;
  const pointer = `/projects/${index}`;
  const at = (key) => place(project, pointer, key);
  const add = () => {
    projects.push(newProject(plan.network, projects));
    plan.changed(`/projects/${projects.length - 1}`);
  };
  const remove = () => {
    projects.splice(index, 1);
    for (const activity of project.activities) forgetActivity(plan.draft, project, activity.id);
    plan.draft.rules = plan.draft.rules.filter((rule) => rule.project !== project.id);
    plan.changed("add project");
  };
  const section = card(
    projects.length > 1 ? `Project ${index + 1}` : "Project",
    null,
    h(
      "div",
      { class: "fields" },
      project.name === undefined ? idField(plan, at("id")) : textField("Name", at("name")),
      timeField("Start", at("release"), plan.network.epoch, "0"),
      timeField("Deadline", at("deadline"), plan.network.epoch, "None"),
      numberField("Budget", at("budget"), { placeholder: "No limit" }),
    ),
    h("h3", null, "Activities"),
    activityRows(plan, project, pointer),
    packageRows(plan, project, pointer),
    uncertaintyFields(plan, project, pointer),
    index === projects.length - 1 && button("Add another project", add, "plain", { id: "add project" }),
    projects.length > 1 && button("Remove this project", remove, "plain"),
  );
  section.dataset.pointer = pointer;
  return section;
}

// Its rules are found before typing begins, as the id may pass through another's on its way.
function idField({ draft }, at) {
  let rules = [];
  const onfocus = () => (rules = draft.rules.filter(({ project }) => project === at.get()));
  const set = (id) => {
    at.set(id);
    for (const rule of rules) rule.project = id;
  };
  return textField("Name", { ...at, set }, { onfocus });
}
