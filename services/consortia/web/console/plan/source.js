// The whole request as JSON, for what the forms leave out.

import { h } from "../common/dom.js";
import { saveDraft } from "../drafts.js";
import { ask } from "../ui/dialog.js";

export function editSource(networkId, draft) {
  const text = h("textarea", {
    class: "source",
    spellcheck: "false",
    "aria-label": "The request",
    value: JSON.stringify(draft, null, 2),
  });
  text.setSelectionRange(0, 0);
  return ask({
    title: "The request as JSON",
    content: [
      h(
        "p",
        { class: "muted" },
        "This is the body of POST /v1/selections. Excluded pairs, the weights of links and work that may arrive are edited here.",
      ),
      text,
    ],
    confirm: "Use it",
    onConfirm: () => saveDraft(networkId, drawable(JSON.parse(text.value))),
  });
}

// The server judges the request. This only makes sure that the form can be drawn from it.
function drawable(request) {
  const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);
  const objects = (list, name) => {
    if (!Array.isArray(list) || !list.every(isObject))
      throw new Error(`"${name}" must be a list of objects.`);
    return list;
  };
  const lists = (owner, ...names) => {
    const wrong = names.find((name) => !Array.isArray(owner[name] ?? []));
    if (wrong) throw new Error(`"${wrong}" must be a list.`);
  };
  if (!isObject(request) || !isObject(request.options ?? {}))
    throw new Error('The request and its "options" must be objects.');
  if (!objects(request.projects, "projects").length) throw new Error("There must be at least one project.");
  objects(request.objectives, "objectives");
  for (const member of objects(request.panel ?? [], "panel")) objects(member.pairwise ?? [], "pairwise");
  for (const key of ["constraints", "rules"])
    for (const each of objects(request[key] ?? [], key)) lists(each, "activities");
  objects(
    (request.rules ?? []).map((rule) => rule.of ?? {}),
    "of",
  );
  for (const project of request.projects) {
    objects(project.links ?? [], "links");
    for (const stage of project.uncertainty ? objects(project.uncertainty.stages, "stages") : [])
      objects(stage.branches, "branches");
    for (const bid of objects(project.packages ?? [], "packages")) lists(bid, "activities");
    for (const activity of objects(project.activities, "activities")) {
      lists(activity, "after");
      objects(activity.bids ?? [], "bids");
    }
  }
  return request;
}
