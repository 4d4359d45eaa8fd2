// A project's activities, and the references to them that must follow a change.

import { fill, h } from "../common/dom.js";
import { counted, dayOf, dayText, linkOf } from "../common/format.js";
import { newActivity, USUAL_DAYS } from "../drafts.js";
import { amountField } from "../ui/amounts.js";
import { choiceField, numberField, place, shareField, textField, timeField } from "../ui/fields.js";
import { pickerField, renameInPickers } from "../ui/picker.js";
import { editableRows } from "../ui/rows.js";
import { bidRows } from "./bids.js";
import { linkFields } from "./links.js";
import { splitFields, splitText } from "./split.js";

const MILESTONE_KEYS = ["id", "name", "after", "earliest_start", "latest_start"];
// What an activity had before it became a milestone, which comes back with a resource.
const setAside = new WeakMap();
const opened = new WeakSet();

export function activityRows(plan, project, pointer) {
  return editableRows(plan, {
    items: project.activities,
    pointer: `${pointer}/activities`,
    noun: "activity",
    least: 1,
    create: () => newActivity(plan.network, project.activities),
    fields: (activity, own) => activityFields(plan, project, activity, own),
    onRemove: (activity) => forgetActivity(plan.draft, project, activity.id),
  });
}

/** Chooses among `activities()`. */
export function activityPicker(label, at, activities, none = "Every activity") {
  const options = () => activities().map(({ id }) => id);
  return pickerField(label, at, { options, nameOf: (id) => activityTitle(activities(), id), none });
}

function activityTitle(activities, id) {
  return activities.find((activity) => activity.id === id)?.name || id;
}

/**
 * For an activity that has been taken out. A constraint or rule on it alone goes too, or it would apply to all.
 * So does a package with it, whose price was for more.
 */
export function forgetActivity(draft, project, id) {
  for (const other of project.activities)
    other.after &&= other.after.filter((link) => linkOf(link).activity !== id);
  project.links &&= project.links.filter((link) => link.from !== id && link.to !== id);
  project.packages &&= project.packages.filter(({ activities }) => !activities?.includes(id));
  for (const owner of namersOf(draft, project, namesakes(draft, id) === 0))
    owner.activities &&= owner.activities.filter((each) => each !== id);
  for (const key of ["constraints", "rules"])
    draft[key] &&= draft[key].filter(({ activities }) => activities?.length !== 0);
}

// The constraints and rules whose ids mean this project's activities. All do, if no other has the id.
function namersOf(draft, project, isUnique) {
  const all = [...(draft.constraints ?? []), ...(draft.rules ?? [])];
  return all.filter((owner) => (owner.project === undefined ? isUnique : owner.project === project.id));
}

function activityFields(plan, project, activity, pointer) {
  const { network } = plan;
  const at = (key) => place(activity, pointer, key);
  const links = linkFields(at("after"), {
    options: () => project.activities.filter((other) => other !== activity).map(({ id }) => id),
    nameOf: (id) => activityTitle(project.activities, id),
  });
  const amounts = () => [
    amountField(network.calendar ? "Work days" : "Days", at("duration")),
    project.uncertainty
      ? numberField("Per demand", at("per_demand"), { placeholder: "1" })
      : numberField("Quantity", at("quantity"), { placeholder: "1" }),
  ];
  const none = (label, key) => textField(label, { ...at(key), get: () => "–" }, { disabled: true });
  return [
    activity.name === undefined
      ? idField(plan.draft, project, at("id"))
      : textField("Activity", at("name"), { onchange: renameInPickers }),
    resourceField(plan, activity, at("resource")),
    activity.resource == null ? [none("Days", "duration"), none("Quantity", "quantity")] : amounts(),
    links.picker,
    finerRules(plan, activity, pointer, links),
  ];
}

function resourceField(plan, activity, at) {
  const set = (resource) => {
    const changesKind = (resource == null) !== (activity.resource == null);
    if (changesKind && resource == null) becomeMilestone(activity);
    else if (changesKind) Object.assign(activity, { duration: USUAL_DAYS }, setAside.get(activity));
    at.set(resource);
    if (changesKind) plan.changed(at.pointer);
  };
  const options = plan.network.resources.map((resource) => [resource, resource]);
  return choiceField("Resource", { ...at, get: () => at.get() ?? undefined, set }, [
    ...options,
    [undefined, "None: a milestone"],
  ]);
}

function becomeMilestone(activity) {
  const work = Object.entries(activity).filter(([key]) => !MILESTONE_KEYS.includes(key));
  setAside.set(activity, Object.fromEntries(work));
  for (const [key] of work) delete activity[key];
  activity.duration = 0;
}

// The summary says what is folded away.
function finerRules(plan, activity, pointer, links) {
  const { network } = plan;
  const at = (key) => place(activity, pointer, key);
  const suppliers = {
    options: () => network.suppliers.get(activity.resource) ?? [],
    nameOf: network.companyName,
  };
  const isWork = activity.resource != null;
  // A predecessor may have been renamed since the links were drawn.
  const summary = h("summary", { onclick: links.drawTerms }, rulesText(network, activity));
  const fields = [
    timeField("Earliest start", at("earliest_start"), network.epoch),
    timeField("Latest start", at("latest_start"), network.epoch),
    isWork && [
      pickerField("Must go to", at("pin"), { ...suppliers, single: true, none: "Anyone" }),
      pickerField("Only among", at("companies"), { ...suppliers, none: "All" }),
      pickerField("Never to", at("forbid"), { ...suppliers, none: "Nobody" }),
    ],
  ];
  const onchange = () => fill(summary, rulesText(network, activity));
  const weight = numberField("Weight of its ratings", at("weight"), { placeholder: "1" });
  const redo = shareField("Chance of rework", at("redo_probability"), "0%");
  const bids = h("div");
  // A tender may have thousands of bids, so they are drawn only when their activity is opened.
  const drawBids = () => isWork && !bids.hasChildNodes() && fill(bids, bidRows(plan, activity, pointer));
  const ontoggle = ({ target }) => {
    if (target.open) drawBids();
    opened[target.open ? "add" : "delete"](activity);
  };
  const open = opened.has(activity) || plan.revealed.has(`${pointer}/bids`);
  if (open) drawBids();
  plan.revealed.delete(`${pointer}/bids`);
  return h(
    "details",
    { class: "more", onchange, ontoggle, open },
    summary,
    links.terms,
    h("div", { class: "fields" }, fields),
    isWork && h("div", { class: "fields split" }, weight, redo, splitFields(at("split"))),
    bids,
  );
}

function rulesText(
  network,
  { resource, earliest_start: earliest, latest_start: latest, pin, companies, forbid, split, weight, bids },
) {
  const day = (time) =>
    Number.isFinite(dayOf(time, network.epoch)) ? dayText(dayOf(time, network.epoch), network.epoch) : time;
  const window = [earliest && `from ${day(earliest)}`, latest != null && `by ${day(latest)}`].filter(Boolean);
  const rules = [
    resource == null ? "Links and dates" : "Links, dates, partners and bids",
    window.length > 0 && `starts ${window.join(", ")}`,
    pin && `must go to ${network.companyName(pin)}`,
    companies && `only among ${counted(companies.length, "company", "companies")}`,
    forbid?.length > 0 && `never to ${counted(forbid.length, "company", "companies")}`,
    split && splitText(split),
    weight != null && weight !== 1 && `weight ${weight}`,
    bids?.length > 0 && counted(bids.length, "bid"),
  ];
  return rules.filter(Boolean).join(" · ");
}

// The references are found before typing begins, as the id may pass through another's on its way.
function idField(draft, project, at) {
  let references = [];
  const onfocus = () => (references = referencesTo(draft, project, at.get()));
  const set = (id) => {
    at.set(id);
    for (const [owner, key] of references) owner[key] = id;
    renameInPickers();
  };
  return textField("Activity", { ...at, set }, { onfocus });
}

function referencesTo(draft, project, id) {
  const owners = [...namersOf(draft, project, namesakes(draft, id) < 2), ...(project.packages ?? [])];
  const lists = [
    ...project.activities.map(({ after }) => after),
    ...owners.map(({ activities }) => activities),
  ];
  const inTypedLinks = project.activities.flatMap(({ after }) =>
    (after ?? []).map((link) => [link, "activity"]),
  );
  const inLists = lists.flatMap((list) => (list ?? []).map((_, index) => [list, index]));
  const inLinks = (project.links ?? []).flatMap((link) => [
    [link, "from"],
    [link, "to"],
  ]);
  return [...inLists, ...inTypedLinks, ...inLinks].filter(([owner, key]) => owner[key] === id);
}

function namesakes(draft, id) {
  return draft.projects.flatMap((project) => project.activities).filter((activity) => activity.id === id)
    .length;
}
