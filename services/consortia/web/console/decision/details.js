// One team in full: its assignments, schedule, breaches, changes and risk.

import { periodText } from "../common/calendar.js";
import { h } from "../common/dom.js";
import {
  activityName,
  capitalized,
  dayText,
  figure,
  partnerNames,
  percent,
  teamName,
} from "../common/format.js";
import { button, card, figures, notes, tag } from "../ui/parts.js";
import { table } from "../ui/table.js";
import { amountText, costOf } from "./figures.js";
import { rulesCard } from "./rules.js";
import { scheduleCard } from "./schedule.js";
import { swapPartner } from "./swap.js";
import { isSameWork } from "./teams.js";

const ROWS = 25;

export function teamDetails(shown) {
  const { team } = shown;
  return [
    card(
      `Who does what in ${teamName(team.id).replace("Own", "your own")}`,
      null,
      assignmentTable(shown),
      team.breaches.length > 0 && [
        h("h3", null, team.rules ? "Breaches of soft rules" : "Breaches of soft constraints"),
        notes(
          "warning",
          team.breaches.map(({ detail }) => capitalized(detail)),
        ),
      ],
    ),
    rulesCard(shown),
    scheduleCard(shown),
    (team.risk || team.contingencies?.length > 0) && riskCard(team),
  ];
}

export function changesCard({ selection, team, epoch, calendar }) {
  if (!team.changes.length) return card("What changes", "Nothing: the team and its dates stay as they were.");
  const now = (change) => team.assignments.find((work) => isSameWork(work, change));
  const staffing = (work) =>
    work && [partnerNames(work.partners), h("small", { class: "whole" }, periodText(work, epoch, calendar))];
  const columns = [
    { title: "Activity", kind: "name", cell: (change) => activityName(now(change)) },
    { title: "Before", kind: "name", cell: (change) => staffing(change.before) },
    { title: "Now", kind: "name", cell: (change) => staffing(now(change)) },
    { title: "Why", kind: "name", cell: (change) => [tag(change.kind, "warning"), " ", change.reason] },
  ];
  const [before, after] = [costOf(team) - team.cost_change, costOf(team)].map((sum) => amountText(sum, team));
  const cost = team.cost_change ? `The cost goes from ${before} to ${after}. ` : "";
  const from = selection.at != null ? `From ${dayText(selection.at, epoch)}. ` : "";
  return card(
    "What changes",
    `${from}${cost}Everything else stays as it was.`,
    table("Changes", columns, team.changes, { extent: { rows: ROWS } }),
  );
}

function assignmentTable(shown) {
  const { selection, request, team, epoch, calendar } = shown;
  // Substitutes are worked out for the selection's own recommendation only.
  const substitutes =
    team.id === selection.result.alternatives[0].id ? (selection.result.explanation?.substitutes ?? []) : [];
  const projectName = (work) => request.projects.find(({ id }) => id === work.project)?.name || work.project;
  const partner = (work, each) =>
    h(
      "div",
      null,
      each.name || each.company,
      work.partners.length > 1 && h("span", { class: "muted" }, ` · ${figure(each.quantity, 3)}`),
      button("Swap", () => swapPartner(shown, work, each), "plain swap", {
        "aria-label": `Swap ${each.name || each.company} in ${activityName(work)}`,
      }),
    );
  const columns = [
    {
      title: "Activity",
      kind: "name",
      cell: (work) => [
        activityName(work),
        request.projects.length > 1 && h("small", null, projectName(work)),
      ],
    },
    {
      title: "Partner",
      kind: "name",
      cell: (work) => [
        work.partners.map((each) => partner(work, each)),
        h("small", null, periodText(work, epoch, calendar)),
      ],
    },
    costOf(team) > 0 && {
      title: "Cost",
      kind: "number whole",
      cell: (work) => [
        amountText(work.cost, team),
        work.package != null && h("small", null, `${amountText(work.saving, team)} off in a package`),
      ],
    },
    team.assignments.some((work) => work.probability != null) && {
      title: "Meets peak demand",
      kind: "number",
      cell: (work) => work.probability != null && percent(work.probability),
    },
    substitutes.length > 0 && {
      title: "Best substitute",
      kind: "name",
      cell: (work) =>
        substituteText(
          substitutes.find((each) => isSameWork(each, work)),
          team,
        ),
    },
  ];
  return table("Assignments", columns, team.assignments, { extent: { rows: ROWS } });
}

function substituteText(substitute, team) {
  if (!substitute?.partners.length) return h("span", { class: "muted", title: substitute?.detail }, "None");
  const { partners, cost_change: change } = substitute;
  return [
    partnerNames(partners),
    Boolean(change) &&
      h("small", null, `${amountText(Math.abs(change), team)} ${change > 0 ? "dearer" : "cheaper"}`),
  ];
}

function riskCard(team) {
  const { risk, contingencies = [] } = team;
  const columns = [
    {
      title: "Unplanned work",
      kind: "name",
      cell: (work) => [
        activityName(work),
        h("small", null, work.kind === "redo" ? "if it must be redone" : "if it arrives"),
      ],
    },
    {
      title: "Goes to",
      kind: "name",
      cell: (work) => work.name || work.company || tag("nobody has room", "warning"),
    },
    { title: "Expected cost", kind: "number", cell: (work) => amountText(work.expected_cost, team) },
  ];
  return card(
    "Risk",
    risk &&
      `From ${figure(risk.samples)} simulated outcomes, easy and hard. "Meets peak demand", beside each partner, is for the hardest alone, and so can be lower.`,
    risk &&
      figures([
        ["On time", percent(risk.on_time)],
        ["Within budget", percent(risk.within_budget)],
        ["All demand met", percent(risk.demand_met)],
        ["Median cost", figure(risk.cost.p50), `one in ten above ${figure(risk.cost.p90)}`],
      ]),
    contingencies.length > 0 && [
      h("h3", null, "Contingency partners"),
      table("Contingency partners", columns, contingencies),
    ],
  );
}
