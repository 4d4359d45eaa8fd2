// Who on the panel would choose what.

import { h } from "../common/dom.js";
import { capitalized, percent, teamName } from "../common/format.js";
import { button, card, tag } from "../ui/parts.js";
import { table } from "../ui/table.js";

export function panelCard({ panel, compromise, objectives, alternatives: [best] }, choose) {
  if (!(panel?.length > 1)) return null;
  const link = (id) => button(teamName(id), () => choose(id), "plain");
  const weights = (member) =>
    objectives
      .filter(({ criterion }) => member.weights[criterion])
      .map(({ criterion, name }) => `${capitalized(name)} ${percent(member.weights[criterion])}`)
      .join(", ");
  const columns = [
    {
      title: "Member",
      kind: "name",
      cell: (member) => [
        member.name,
        member.consistency > 0.1 && [" ", tag("contradictory answers", "warning")],
        h("small", null, weights(member)),
      ],
    },
    { title: "Would choose", kind: "whole", cell: ({ winner }) => link(winner) },
    { title: `Rank for ${teamName(best.id)}`, kind: "number", cell: (member) => member.rank_of_recommended },
    compromise.alternative !== best.id && {
      title: `Rank for ${teamName(compromise.alternative)}`,
      kind: "number",
      cell: (member) => compromise.ranks[panel.indexOf(member)],
    },
  ];
  return card(
    "Who would choose what",
    [
      "The best compromise is ",
      link(compromise.alternative),
      `: no member ranks it below ${Math.max(...compromise.ranks)}.`,
    ],
    table("Panel", columns, panel),
  );
}
