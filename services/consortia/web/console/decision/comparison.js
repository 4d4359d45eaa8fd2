// The chosen teams of several selections, side by side.

import { get, post } from "../api.js";
import { endingText } from "../common/calendar.js";
import { h } from "../common/dom.js";
import { activityName, capitalized, partnerNames, valueText, withUnit } from "../common/format.js";
import { address, go } from "../steps.js";
import { ask } from "../ui/dialog.js";
import { flagField, place } from "../ui/fields.js";
import { card, heading, momentText, notes, tag } from "../ui/parts.js";
import { table } from "../ui/table.js";
import { amountText, CLOSENESS, changeText, costOf } from "./figures.js";
import { hasTeam, selectionTitle } from "./status.js";
import { epochOf } from "./teams.js";

export async function comparisonScreen({ id, signal }) {
  const ids = id.split(",");
  const [{ teams, objectives, currency, warnings }, first] = await Promise.all([
    post("comparisons", { selections: ids }, { signal }),
    get(`selections/${ids[0]}`, { signal }),
  ]);
  const title = (team, index) => team.name || `Selection ${index + 1}`;
  const columns = (heads) => [
    { title: heads, kind: "name", cell: ([label]) => label },
    ...teams.map((team, index) => ({
      title: title(team, index),
      kind: "name",
      cell: ([, text]) => text(team),
    })),
  ];
  const cost = (team) => [
    withUnit(amountText(costOf(team), team), currency),
    team !== teams[0] && h("small", null, changeText(costOf(team) - costOf(teams[0]), team)),
  ];
  const rules = ({ broken }) =>
    broken.length
      ? broken.map(({ detail }) => h("p", null, tag("broken", "warning"), " ", detail))
      : "All kept";
  const open = (team) => [
    h("a", { href: address.decision(team.selection_id) }, "Open"),
    team.accepted && [" ", tag("Accepted", "strong")],
  ];
  const facts = [
    ["Selection", open],
    costOf(teams[0]) > 0 && ["Cost", cost],
    ["Finish", (team) => endingText(team, epochOf(team), first.result.calendar)],
    ...objectives
      .filter(({ criterion }) => criterion !== "total_cost")
      .map((each) => [capitalized(each.name), (team) => valueText(each, team.objectives[each.criterion])]),
    [["Closeness", h("small", null, CLOSENESS)], (team) => team.closeness.toFixed(3)],
    ["Rules", rules],
  ];
  const staff = (team, index) => partnerNames(team.assignments[index].partners);
  const work = teams[0].assignments.map((each, index) => [
    activityName(each),
    (team) =>
      staff(team, index) === staff(teams[0], index) ? staff(team, index) : h("b", null, staff(team, index)),
  ]);
  const all = { extent: { rows: Infinity } };
  return {
    step: "Decide",
    networkId: first.network_id,
    selectionId: first.id,
    content: [
      heading({
        eyebrow: "Comparison",
        title: teams.map(title).join(" beside "),
        note: `Each selection's accepted team, or else its best, under the prices, weights and rules of “${title(teams[0], 0)}”.`,
      }),
      notes("warning", warnings),
      card("The teams", null, table("Teams", columns("What"), facts.filter(Boolean), all)),
      card(
        "Who does what",
        "In bold where it differs from the first.",
        table("Partners", columns("Activity"), work, { extent: { rows: 50 } }),
      ),
    ],
  };
}

/** Asks which of the network's other selections to put beside this one. */
export async function chooseComparison({ selection, signal }) {
  const { items } = await get(`selections?limit=30&network_id=${selection.network_id ?? ""}`, { signal });
  const others = items.filter((each) => each.id !== selection.id && hasTeam(each));
  const ticked = {};
  const label = (each) => [selectionTitle(each), h("small", null, momentText(each.created_at))];
  await ask({
    title: "Compare with",
    content: others.length
      ? others.map((each) => flagField(label(each), place(ticked, "/compared", each.id)))
      : h("p", null, "There is no other selection yet. Change the request, and run it again."),
    confirm: "Compare",
    onConfirm() {
      const ids = Object.keys(ticked).filter((id) => ticked[id]);
      if (!ids.length) throw new Error("Tick at least one selection.");
      go(address.comparison([selection.id, ...ids]));
    },
  });
}
