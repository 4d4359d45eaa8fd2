// The leading teams under the present weights.

import { h } from "../common/dom.js";
import { capitalized, counted, someOf, teamName, valueText, withUnit } from "../common/format.js";
import { card } from "../ui/parts.js";
import { table } from "../ui/table.js";
import { amountText, CLOSENESS, costOf } from "./figures.js";

export function rankingCard({ selection, ranking, original, team, choose }, extent) {
  const { objectives, complete, count, currency } = selection.result;
  const rankBefore = new Map(original.alternatives.map((row) => [row.id, row.rank]));
  const name = (row) => [
    h("span", { class: "rank" }, row.rank),
    h(
      "button",
      {
        type: "button",
        class: "plain",
        id: `team ${row.id}`,
        "aria-pressed": String(row.id === team.id),
        onclick: () => choose(row.id),
      },
      teamName(row.id),
    ),
    movement(rankBefore.get(row.id) - row.rank),
    h("small", { class: "members" }, someOf(row.team.partners, 4, row.team.partner_count)),
  ];
  const text = (row, objective) => valueText(objective, row.objectives[objective.criterion]);
  const columns = [
    { title: "Team", kind: "name", cell: name },
    { title: "Closeness", kind: "number", cell: (row) => row.closeness.toFixed(3) },
    !objectives.some(({ criterion }) => criterion === "total_cost") &&
      costOf(team) > 0 && {
        title: "Cost",
        kind: "number whole",
        cell: (row) => withUnit(amountText(row.team.cost, team), currency),
      },
    ...objectives.map((objective) => ({
      title: capitalized(objective.name),
      kind: ranking.alternatives.slice(0, extent.rows).some((row) => text(row, objective).length > 20)
        ? "number name"
        : "number whole",
      cell: (row) => text(row, objective),
    })),
  ];
  const isChosen = (row) => row.id === team.id;
  const remarks = [
    `${counted(count, "team")}${complete ? ", proven to be all that are worth considering" : ""}.`,
    ranking.fewest_changes_first && "Those that replace the fewest partners come first.",
    `Closeness is ${CLOSENESS}. Pick one to look at it.`,
  ];
  const options = {
    extent,
    isPinned: isChosen,
    rowClass: (row) => isChosen(row) && "chosen",
  };
  return card(
    "Ranking",
    remarks.filter(Boolean).join(" "),
    table("Ranking", columns, ranking.alternatives, options),
  );
}

function movement(places) {
  if (!places) return null;
  const [arrow, word] = places > 0 ? ["↑", "up"] : ["↓", "down"];
  return h(
    "span",
    { class: `moved ${word}`, title: `${counted(Math.abs(places), "place")} ${word} under these weights` },
    arrow + Math.abs(places),
  );
}
