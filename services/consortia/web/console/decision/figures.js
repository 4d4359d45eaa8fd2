// A team's figures, in the words of the report and the command line.

import { amount, counted, figure, withUnit } from "../common/format.js";

export const CLOSENESS = "how near the ideal team it is, from 0 to 1";

export function costOf(team) {
  return team.projects.reduce((sum, project) => sum + project.cost, 0);
}

/** Beside a total in the thousands, fractions are noise. */
export function amountText(cost, team) {
  return amount(cost, costOf(team) >= 1000 ? 1 : 4);
}

/** Such as "3,634 more". */
export function changeText(change, team) {
  return Math.abs(change) < 0.005
    ? "the same"
    : `${amountText(Math.abs(change), team)} ${change > 0 ? "more" : "less"}`;
}

/** How near the best possible an unproven result is. */
export function boundText({ criterion, best, bound, gap }, currency) {
  const [limit, found, text] =
    criterion === "makespan"
      ? ["finish in under", "fastest found takes", (days) => counted(days, "day")]
      : ["cost less than", "cheapest found costs", (cost) => withUnit(amount(cost, 6), currency)];
  return gap
    ? `No team can ${limit} ${text(bound)}; the ${found} ${text(best)}, a gap of ${figure(100 * gap, 2)}%.`
    : `No team can ${limit} ${text(best)}, which is what the ${found}.`;
}
