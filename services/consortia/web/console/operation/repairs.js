// A form for each kind of change to an accepted team.

import { post } from "../api.js";
import { h } from "../common/dom.js";
import { activityName, dayOf } from "../common/format.js";
import { partnersOf } from "../decision/teams.js";
import { indexed, loadNetwork } from "../networks.js";
import { address, go } from "../steps.js";
import { amountField } from "../ui/amounts.js";
import { ask } from "../ui/dialog.js";
import { choiceField, numberField, place, textField, timeField } from "../ui/fields.js";
import { button } from "../ui/parts.js";
import { pickerField } from "../ui/picker.js";

export function repairButtons(shown) {
  const forms = {
    "Redo an activity": redo,
    "Add an activity": addActivity,
    "Change the demand": changeDemand,
    "Change an offer": changeOffer,
    "Move a budget or deadline": moveLimits,
    ...(shown.selection.parent && { "Let a partner return": reinstate }),
  };
  const items = Object.entries(forms).map(([label, form]) => button(label, () => form(shown), "plain"));
  return [
    h(
      "details",
      { class: "picker" },
      h("summary", null, "Other changes"),
      h("div", { class: "menu commands" }, items),
    ),
    button("Withdraw a partner", () => withdraw(shown), "primary"),
  ];
}

function withdraw(shown) {
  const partners = [...partnersOf(shown.team)];
  const answers = { company: partners[0][0] };
  return repair(shown, {
    title: "Withdraw a partner",
    fields: choiceField("Partner", place(answers, "", "company"), partners),
    effective: "If it gives notice, it works until",
    change: () => ({ withdrawn: [answers.company] }),
  });
}

function redo(shown) {
  const activities = activitiesOf(shown.team);
  const answers = { work: activities[0][0] };
  return repair(shown, {
    title: "Redo an activity",
    fields: choiceField("Activity", place(answers, "", "work"), activities),
    effective: "If it has to wait, no sooner than",
    change: () => ({ redo: [answers.work] }),
  });
}

function changeDemand(shown) {
  const activities = [[{}, "Every activity"], ...activitiesOf(shown.team)];
  const answers = { work: activities[0][0] };
  return repair(shown, {
    title: "Change the demand",
    fields: [
      choiceField("Activity", place(answers, "", "work"), activities),
      numberField("Multiply the quantity by", place(answers, "", "factor"), { required: true }),
    ],
    effective: "Only for work that starts on or after",
    losesWork: false,
    change: () => ({ demand: [{ ...answers.work, factor: answers.factor }] }),
  });
}

async function addActivity(shown) {
  const { request } = shown;
  const network = await latestNetwork(shown);
  const added = { project: request.projects[0].id, resource: network.resources[0] };
  const at = (key) => place(added, "/add_activities/0", key);
  const activities = () => request.projects.find(({ id }) => id === added.project).activities;
  const others = {
    options: () => activities().map(({ id }) => id),
    nameOf: (id) => activities().find((each) => each.id === id)?.name || id,
    none: "Nothing",
  };
  return repair(shown, {
    title: "Add an activity",
    fields: [
      projectField(request, at("project")),
      textField("Activity", at("id"), { required: true }),
      choiceField(
        "Resource",
        at("resource"),
        network.resources.map((each) => [each, each]),
      ),
      h(
        "div",
        { class: "fields" },
        amountField("Days", at("duration"), { required: true }),
        numberField("Quantity", at("quantity"), { placeholder: "1" }),
      ),
      h(
        "div",
        { class: "fields" },
        pickerField("After", at("after"), others),
        pickerField("Before", at("before"), others),
      ),
    ],
    effective: "If it has to wait, no sooner than",
    losesWork: false,
    change: () => ({ add_activities: [added] }),
  });
}

function changeOffer(shown) {
  const offers = shown.team.assignments.flatMap(({ resource, partners }) =>
    partners.map(({ company, name }) => [
      JSON.stringify([company, resource]),
      `${name || company}: ${resource}`,
    ]),
  );
  const answers = { offer: offers[0][0] };
  const terms = {};
  const at = (key) => place(terms, "/update_companies/0/offers/0", key);
  const same = { placeholder: "As it is" };
  const change = () => {
    const [company, resource] = JSON.parse(answers.offer);
    if (!Object.keys(terms).length) throw new Error("Give a new capacity or a new cost.");
    return { update_companies: [{ company, offers: [{ resource, ...terms }] }] };
  };
  return repair(shown, {
    title: "Change an offer",
    fields: [
      choiceField("Offer", place(answers, "", "offer"), [...new Map(offers)]),
      amountField("Capacity", at("capacity"), same),
      h(
        "div",
        { class: "fields" },
        numberField("Fixed cost", at("fixed_cost"), same),
        numberField("Unit cost", at("unit_cost"), same),
      ),
    ],
    effective: "A new capacity holds from",
    change,
  });
}

function moveLimits(shown) {
  const { projects } = shown.request;
  const [answers, limits] = [{ project: projects[0].id }, {}];
  const change = () => {
    const index = projects.findIndex(({ id }) => id === answers.project);
    if (!Object.keys(limits).length) throw new Error("Give a new budget or a new deadline.");
    return {
      patch: Object.entries(limits).map(([key, value]) => ({
        op: "add",
        path: `/projects/${index}/${key}`,
        value,
      })),
    };
  };
  return repair(shown, {
    title: "Move a budget or deadline",
    fields: [
      projectField(shown.request, place(answers, "", "project")),
      numberField("New budget", place(limits, "/limits", "budget"), { placeholder: "As it is" }),
      timeField("New deadline", place(limits, "/limits", "deadline"), shown.epoch, "As it is"),
    ],
    losesWork: false,
    change,
  });
}

async function reinstate(shown) {
  const network = await latestNetwork(shown);
  const answers = {};
  const companies = {
    options: () => network.companies.map(({ id }) => id),
    nameOf: network.companyName,
    none: "Choose…",
  };
  return repair(shown, {
    title: "Let a partner return",
    fields: pickerField("Who may be chosen again", place(answers, "", "reinstated"), companies),
    effective: "It is back from",
    losesWork: false,
    change: () => answers,
  });
}

function latestNetwork({ selection, request, signal }) {
  return request.network ? indexed(request.network) : loadNetwork(selection.network_id, signal);
}

function projectField({ projects }, at) {
  return (
    projects.length > 1 &&
    choiceField(
      "Project",
      at,
      projects.map(({ id, name }) => [id, name || id]),
    )
  );
}

/** Each activity as a revision names it, with its label. */
function activitiesOf({ assignments, projects }) {
  return assignments.map((work) => [
    { project: work.project, activity: work.activity },
    activityName(work) + (projects.length > 1 ? ` (${work.project})` : ""),
  ]);
}

/** Asks what every change has besides its own `fields`: its days, and any money that is lost. */
function repair({ selection, path, team, epoch }, { title, fields, effective, losesWork = true, change }) {
  const start = selection.at ?? Math.min(...team.assignments.map((work) => work.start));
  const today = epoch ? Math.floor(dayOf(new Date().toISOString(), epoch)) : start;
  const isUnderWay = today > start && team.assignments.some((work) => work.finish > today);
  const days = { at: isUnderWay ? today : start };
  const spent = Object.create(null);
  const spentField = ({ id }) =>
    numberField(
      `Money lost on work already done${team.projects.length > 1 ? ` (${id})` : ""}`,
      place(spent, "/spent", id),
      { placeholder: "optional" },
    );
  return ask({
    title,
    content: [
      h(
        "p",
        { class: "muted" },
        "Finished work stays. The rest is repaired with as few changes as possible, for you to accept or not.",
      ),
      fields,
      timeField("Plan anew from", place(days, "", "at"), epoch),
      effective && timeField(effective, place(days, "", "effective"), epoch, "optional"),
      losesWork && team.projects.map(spentField),
    ],
    confirm: "Find a repair",
    async onConfirm() {
      const started = await post(`${path}/reselect`, { ...days, spent, ...change() });
      go(address.decision(started.id));
    },
  });
}
