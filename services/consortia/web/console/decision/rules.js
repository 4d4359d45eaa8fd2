// How a team stands against each rule, and what each rule costs.

import { h } from "../common/dom.js";
import { amount, figure, teamName, withUnit } from "../common/format.js";
import { button, card, tag } from "../ui/parts.js";
import { table } from "../ui/table.js";
import { rerun } from "./rerun.js";
import { partnersOf } from "./teams.js";

export function rulesCard(shown) {
  const { selection, team } = shown;
  const { rules, alternatives } = selection.result;
  if (!rules) return null;
  const isPriced = team.id === alternatives[0].id;
  const names = partnersOf(team);
  const rows = rules.map((rule, index) => ({ rule, index, ...team.rules[index] }));
  const columns = [
    {
      title: "Rule",
      kind: "name",
      cell: ({ rule }) => [
        rule.name || rule.statement,
        h("small", null, rule.name && rule.statement, rule.soft && " Where possible."),
      ],
    },
    {
      title: "This team",
      kind: "name",
      cell: ({ rule, value, holder, kept }) => [
        ruleValueText(rule, value),
        !kept && [" ", tag("not kept", "warning")],
        holder && h("small", null, `for ${names.get(holder) ?? holder}`),
      ],
    },
    isPriced && { title: "Price", kind: "name", cell: (row) => priceText(shown, row) },
  ];
  const intro = isPriced
    ? "A rule's price is what the best team would gain if that rule alone were lifted."
    : `Their prices are known for ${teamName(alternatives[0].id)}, which this selection recommends.`;
  return card("Rules", intro, table("Rules", columns, rows));
}

function ruleValueText({ measure, unit }, value) {
  if (measure === "cost_share") return `${figure(100 * value, 3)}%`;
  return withUnit(measure === "cost" ? amount(value, 6) : figure(value, 6), unit);
}

function priceText(shown, { rule: { price, binds }, index, kept }) {
  if (price) {
    const lift = () => rerun(shown, [{ op: "remove", path: `/rules/${index}` }]);
    return [price.detail, " ", button("Select without it", lift, "plain")];
  }
  const text = binds === false ? "No better team was found without it." : "It was not priced.";
  return h("span", { class: "muted" }, kept ? text : "It could not be kept.");
}
