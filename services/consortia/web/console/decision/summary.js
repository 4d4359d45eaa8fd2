// The team that is being looked at: who, for how much, by when and why.

import { endingText } from "../common/calendar.js";
import { h } from "../common/dom.js";
import { counted, dayOf, dayText, figure, teamName, valueText, withUnit } from "../common/format.js";
import { doubtsNote } from "../ui/doubts.js";
import { figures, note, tag } from "../ui/parts.js";
import { boundText } from "./bounds.js";
import { amountText, costOf } from "./costs.js";
import { operationButtons, partnersOf } from "./operation.js";
import { statusTag } from "./status.js";

const MOST_NAMED = 8;
const LIST = new Intl.ListFormat("en-GB");

/** The id of the team that was accepted, unless that was taken back. */
export function heldTeam({ acceptance }) {
  return acceptance && acceptance.status !== "released" ? acceptance.alternative : null;
}

export function summaryCard(shown) {
  const { selection, ranking, team } = shown;
  const row = ranking.alternatives.find(({ id }) => id === team.id);
  const isFirst = row === ranking.alternatives[0];
  const names = [...partnersOf(team).values()];
  const { complete, bounds, currency } = selection.result;
  const equal = selection.result.explanation?.equal;
  const unnamed = names.length - MOST_NAMED;
  const standing =
    heldTeam(selection) === team.id || selection.stale
      ? statusTag(selection)
      : tag(isFirst ? "Recommended" : `Rank ${row.rank}`);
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
    doubtsNote(selection.result),
    h(
      "p",
      { class: "muted" },
      isFirst ? whyFirst(ranking) : againstFirst(row, ranking.alternatives[0], selection.result.objectives),
    ),
    selection.result.count === 1 &&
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

function keyFigures({ selection, request, team, epoch, calendar }, partnerCount, closeness) {
  const { budget, deadline } = request.projects.length === 1 ? request.projects[0] : {};
  const cost = costOf(team);
  const spent = team.projects.reduce((sum, project) => sum + (project.spent ?? 0), 0);
  return figures([
    cost > 0 && [
      team.risk ? "Expected cost" : "Cost",
      withUnit(amountText(cost, team), selection.result.currency),
      budget != null && `budget ${withUnit(figure(budget), selection.result.currency)}`,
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
    ["Closeness", closeness.toFixed(3), "where 1 is the ideal"],
  ]);
}
