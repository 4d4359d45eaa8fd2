// A selection's teams: the sliders, the ranking that follows them, and the team that is being looked at.

import { post } from "../api.js";
import { h } from "../common/dom.js";
import { capitalized, teamName } from "../common/format.js";
import { sharesChart } from "../common/shares.js";
import { stabilityChart } from "../common/stability.js";
import { tradeoffChart } from "../common/tradeoff.js";
import { recall, remember } from "../storage.js";
import { withoutDoubts } from "../ui/doubts.js";
import { card, notes, redraw } from "../ui/parts.js";
import { complain } from "../ui/toast.js";
import { changesCard, teamDetails } from "./details.js";
import { panelCard } from "./panel.js";
import { rankingCard } from "./ranking.js";
import { heldTeam, summaryCard } from "./summary.js";
import { epochOf, isSameWork, teamFinder } from "./teams.js";
import { weightsCard } from "./weights.js";

export async function resultView(given) {
  const { alternatives, calendar } = given.selection.result;
  const decision = { ...given, epoch: epochOf(alternatives[0]), calendar };
  const { selection, path, signal } = decision;
  const { result } = selection;
  const rank = (weights, options) => {
    const objectives = Object.entries(weights).map(([criterion, weight]) => ({ criterion, weight }));
    return post(`${path}/rankings`, { objectives, ...options }, { signal });
  };
  const original = await rank(result.weights);
  const findTeam = teamFinder(decision);
  const [top, list, details, pictures] = [h("div", { class: "top" }), h("div"), h("div"), h("div")];
  const money = h("div");
  // What the user has set in the ranking and the plot, which outlasts their redrawing.
  const [extent, view] = [{ rows: 10 }, {}];
  const hasRivals = result.count > 1;
  const kept = recall(`weights.${selection.id}`);
  let ranking = kept ? await rank(kept, { rank_shares: 0 }) : original;
  let picked = heldTeam(selection);
  // A team made by hand: the `choice` that makes it, its `base` and the evaluated `team`.
  let own = null;
  let detailed = null;

  const chosenId = () => picked ?? ranking.alternatives[0].id;
  const choose = (id) => {
    [picked, own] = [id, null];
    draw().catch(complain);
  };
  const swap = async (work, partners) => {
    const base = own?.base ?? detailed;
    const others = own?.choice.partners.filter((each) => !isSameWork(each, work)) ?? [];
    const choice = { alternative: base.id, partners: [...others, ...partners] };
    own = { choice, base, team: await post(`${path}/evaluations`, choice, { signal }) };
    await draw();
    top.scrollIntoView();
  };
  const draw = async () => {
    const team = own?.team ?? (await findTeam(chosenId()));
    if (team !== own?.team && team.id !== chosenId()) return;
    const shown = { ...decision, ranking, original, team, own, choose, swap };
    redraw(top, summaryCard(shown), team.changes && changesCard(shown));
    if (team !== detailed) redraw(details, teamDetails(shown));
    redraw(money, ranking === original && worthCard(result));
    detailed = team;
    if (!hasRivals) return;
    redraw(list, rankingCard(shown, extent));
    redraw(pictures, charts(shown, view));
    weights.show(ranking);
  };
  const weights = weightsCard(decision, kept, async (changed) => {
    remember(`weights.${selection.id}`, changed);
    ranking = changed ? await rank(changed, { rank_shares: 0 }) : original;
    [picked, own] = [heldTeam(selection), null];
    await draw();
  });
  await draw();
  const rest = h(
    "div",
    { class: "rest" },
    panelCard(result, choose),
    list,
    details,
    money,
    pictures,
    warnings(result),
  );
  return hasRivals ? h("div", { class: "result" }, top, weights.element, rest) : [top, rest];
}

function charts({ selection, ranking, original, team, choose }, view) {
  const { objectives } = selection.result;
  const { weights, alternatives, stability, agreement } = ranking;
  // They are over all weights, so the sliders change only which teams are shown.
  const shares = new Map(original.alternatives.map((team) => [team.id, team.rank_shares]));
  return [
    card(
      "Trade-offs",
      "Each point is a team. Click one to look at it.",
      tradeoffChart({ objectives, weights, alternatives, chosen: team.id, onChoose: choose, view }),
    ),
    card(
      "How firm the choice is",
      agreement.summary,
      stability.length > 0 && [
        h("h3", null, "If one weight moves"),
        stabilityChart({ objectives, stability, winner: alternatives[0].id }),
      ],
      h("h3", null, "If all weights move"),
      sharesChart({ alternatives: alternatives.map(({ id }) => ({ id, rank_shares: shares.get(id) })) }),
    ),
  ];
}

// It holds for the selection's own weights only, so it goes when a slider moves.
function worthCard({ explanation, alternatives }) {
  return (
    explanation?.worth &&
    card(
      "What the weights mean in money",
      `How much more ${teamName(alternatives[0].id)} could cost for each gain, and keep its closeness.`,
      h(
        "ul",
        null,
        explanation.worth.map(({ detail }) => h("li", null, capitalized(detail))),
      ),
    )
  );
}

function warnings(result) {
  const rest = withoutDoubts(result);
  return rest.length > 0 && card("Warnings", null, notes("warning", rest));
}
