// The team that is being looked at: who, for how much, by when and why.

import { endingText } from "../common/calendar.js";
import { h } from "../common/dom.js";
import { counted, dayOf, dayText, figure, teamName, valueText, withUnit } from "../common/format.js";
import { operationButtons } from "../operation/buttons.js";
import { changeList } from "../ui/changes.js";
import { doubtsNote } from "../ui/doubts.js";
import { figures, note, notes, tag } from "../ui/parts.js";
import { amountText, boundText, CLOSENESS, changeText, costOf } from "./figures.js";
import { statusTag } from "./status.js";
import { partnersOf } from "./teams.js";

const MOST_NAMED = 8;
const LIST = new Intl.ListFormat("en-GB");

/** The id of the team that was accepted, unless that was taken back. */
export function heldTeam({ acceptance }) {
  return acceptance && acceptance.status !== "released" ? acceptance.alternative : null;
}

export function summaryCard(shown) {
  const { selection, ranking, team, own } = shown;
  const row = ranking.alternatives.find(({ id }) => id === team.id) ?? unranked(team, ranking);
  const isFirst = row === ranking.alternatives[0];
  const names = [...partnersOf(team).values()];
  const { complete, bounds, currency } = selection.result;
  const equal = selection.result.explanation?.equal;
  const unnamed = names.length - MOST_NAMED;
  const standing =
    heldTeam(selection) === team.id || selection.stale
      ? statusTag(selection)
      : team.feasible === false
        ? tag("Breaks the rules", "warning")
        : tag(isFirst ? "Recommended" : `${own ? "Would have rank" : "Rank"} ${row.rank}`);
  return h(
    "section",
    { class: "card summary", "aria-label": "The team" },
    h(
      "div",
      { class: "heading" },
      h("h2", null, teamName(team.id), " ", standing),
      h("div", { class: "actions" }, operationButtons(shown)),
    ),
    h(
      "p",
      { class: "partners" },
      names.slice(0, MOST_NAMED).join(" · "),
      unnamed > 0 && ` and ${unnamed} more`,
    ),
    keyFigures(shown, names.length, row.closeness),
    own &&
      notes(
        "fault",
        team.broken.map(({ detail }) => detail),
      ),
    cautions(shown),
    doubtsNote(selection.result),
    h(
      "p",
      { class: "muted" },
      isFirst ? whyFirst(ranking) : againstFirst(row, ranking.alternatives[0], selection.result.objectives),
    ),
    selection.result.count === 1 &&
      isFirst &&
      h(
        "p",
        { class: "muted" },
        "No other team was found that is better on any objective, so there is nothing to weigh.",
      ),
    equal && team.id === selection.result.alternatives[0].id && h("p", { class: "muted" }, equal.detail),
    selection.result.explanation?.beaten &&
      h("p", { class: "muted" }, selection.result.explanation.beaten.detail),
    !complete &&
      bounds &&
      h("p", { class: "muted" }, bounds.map((bound) => boundText(bound, currency)).join(" ")),
    team.breaches.length > 0 &&
      note(
        "warning",
        `It has ${counted(team.breaches.length, "breach", "breaches")} of soft ${team.rules ? "rules" : "constraints"}, listed below.`,
      ),
    selection.result.stopped_by === "cancel" &&
      note("warning", "The search was stopped, so these are the best teams that it had found by then."),
  );
}

// A team made by hand is not in the ranking, so it is placed here under the present weights.
function unranked(team, { weights, alternatives }) {
  const sum = (side) =>
    Object.entries(weights).reduce((total, [id, weight]) => total + weight * team.distances[id][side], 0);
  const closeness = sum("anti_ideal") / (sum("ideal") + sum("anti_ideal"));
  const ahead = alternatives.filter((other) => other.closeness > closeness + 1e-9);
  return {
    ...team,
    closeness,
    rank: Math.abs(closeness - team.closeness) < 1e-9 ? team.rank : ahead.length + 1,
  };
}

/** What has happened to its partners, here or in other projects. */
function cautions({ selection, team }) {
  const members = partnersOf(team);
  const isOwn = ({ company }) => company === undefined || members.has(company);
  const changes = team.data_changes ?? (selection.data_changes ?? []).filter(isOwn);
  return [
    changes.length > 0 &&
      note(
        "warning",
        h(
          "p",
          null,
          h("b", null, "The network has changed since this selection ran."),
          " Its figures do not include that.",
        ),
        changeList(changes),
      ),
    notes(
      "warning",
      selection.result.withdrawals?.filter(isOwn).map(({ detail }) => detail),
    ),
  ];
}

function whyFirst({ explanation }) {
  return explanation?.runner_up?.summary ?? explanation?.summary;
}

function againstFirst(row, first, objectives) {
  const texts = (objective) =>
    [row, first].map((each) => valueText(objective, each.objectives[objective.criterion]));
  const differing = objectives.filter((objective) => new Set(texts(objective)).size > 1);
  const isBetter = ({ criterion, goal }) =>
    row.objectives[criterion] > first.objectives[criterion] === (goal === "max");
  const side = (word, own) => own.length > 0 && `${word} on ${LIST.format(own.map(({ name }) => name))}`;
  const sides = [
    side("better", differing.filter(isBetter)),
    side(
      "worse",
      differing.filter((objective) => !isBetter(objective)),
    ),
  ];
  return `Beside ${teamName(first.id)}, which ranks first, it is ${sides.filter(Boolean).join(", and ") || "much the same"}.`;
}

function keyFigures({ selection, request, team, own, epoch, calendar }, partnerCount, closeness) {
  const { budget, deadline } = request.projects.length === 1 ? request.projects[0] : {};
  const cost = costOf(team);
  const spent = team.projects.reduce((sum, project) => sum + (project.spent ?? 0), 0);
  return figures([
    cost > 0 && [
      team.risk ? "Expected cost" : "Cost",
      withUnit(amountText(cost, team), selection.result.currency),
      [
        own &&
          `${changeText(cost - costOf(own.base), team)} than ${teamName(own.base.id)}`.replace(
            "same than",
            "same as",
          ),
        !own && team.cost_change && `${changeText(team.cost_change, team)} than before`,
        budget != null && `budget ${withUnit(figure(budget), selection.result.currency)}`,
      ]
        .filter(Boolean)
        .join("; "),
    ],
    spent > 0 && [
      "Already spent",
      withUnit(amountText(spent, team), selection.result.currency),
      "on interrupted or redone work",
    ],
    [
      calendar ? "Last day" : "Finish",
      endingText(team, epoch, calendar),
      deadline != null && `deadline ${dayText(dayOf(deadline, epoch), epoch)}`,
    ],
    ["Partners", partnerCount, `for ${counted(team.assignments.length, "activity", "activities")}`],
    ["Closeness", closeness.toFixed(3), CLOSENESS],
  ]);
}
