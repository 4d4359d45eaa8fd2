// A slider for each objective. Moving one ranks the same teams again, without a new search.

import { fill, h } from "../common/dom.js";
import { capitalized, percent, teamName } from "../common/format.js";
import { button, card } from "../ui/parts.js";
import { complain } from "../ui/toast.js";
import { rerun } from "./rerun.js";

/**
 * The sliders start at `initial`, and `reweigh` is given each change; null stands for the selection's own weights.
 * `show` must be given each new ranking.
 */
export function weightsCard(decision, initial, reweigh) {
  const { objectives, weights: own, complete } = decision.selection.result;
  let weights = initial ?? own;
  // The weights as they were before the present slider began to move, so that moving it back undoes all.
  let before = { weights };
  const update = oneAtATime(reweigh);
  const set = (changed) => {
    weights = changed;
    for (const each of sliders) each.showWeight(weights);
    footer.hidden = weights === own;
    update(weights === own ? null : weights);
  };
  const move = (criterion, weight) => {
    if (before.criterion !== criterion) before = { criterion, weights };
    set(shifted(before.weights, criterion, weight));
  };
  const reset = () => {
    before = { weights: own };
    set(own);
    sliders[0].element.querySelector("input").focus();
  };
  const searchAgain = () =>
    rerun(decision, [
      { op: "add", path: "/objectives", value: reweighted(decision.request.objectives, weights) },
      ...(decision.request.panel ? [{ op: "remove", path: "/panel" }] : []),
    ]);

  const sliders = objectives.map((objective, index) => slider(objective, index, move));
  const leader = h("p", { class: "leader", role: "status" });
  const advice = complete
    ? "Search again to get a report on these weights."
    : "A new search with these weights may find a better team, and gives a report on them.";
  const actions = h(
    "div",
    { class: "actions" },
    button("Search again", searchAgain),
    button("Reset", reset, "plain"),
  );
  const footer = h("div", { hidden: !initial }, h("p", { class: "muted" }, advice), actions);
  const element = card(
    "Weights",
    "Move one, and the ranking follows.",
    sliders.map((each) => each.element),
    leader,
    footer,
  );
  element.classList.add("weights");
  for (const each of sliders) each.showWeight(weights);

  const show = ({ alternatives: [first], stability, fewest_changes_first }) => {
    for (const each of sliders) each.showStability(stability, fewest_changes_first);
    if (leader.dataset.team === first.id) return;
    leader.dataset.team = first.id;
    fill(
      leader,
      h("b", null, teamName(first.id)),
      " ranks first, and stays so within the green of any one slider.",
    );
  };
  return { element, show };
}

/** The others share what is left in their old proportions, just as the stability intervals suppose. */
export function shifted(weights, moved, weight) {
  const others = Object.keys(weights).filter((criterion) => criterion !== moved);
  const allZero = others.every((criterion) => !weights[criterion]);
  const sharers = others.length > 1 ? others.filter((criterion) => criterion !== "changes") : others;
  const part = (criterion) => (allZero ? Number(sharers.includes(criterion)) : weights[criterion]);
  const total = others.reduce((sum, criterion) => sum + part(criterion), 0);
  const share = (criterion) => (criterion === moved ? weight : ((1 - weight) * part(criterion)) / total);
  return Object.fromEntries(Object.keys(weights).map((criterion) => [criterion, share(criterion)]));
}

function slider({ criterion, name }, index, onMove) {
  const id = `weight-${index}`;
  const share = h("span", { "aria-hidden": "true" });
  const input = h("input", {
    id,
    type: "range",
    min: 0,
    max: 100,
    oninput: () => onMove(criterion, input.valueAsNumber / 100),
  });
  let weight = 0;
  let leads = false;
  const describe = () => {
    const text = leads && !weight ? "fewest first" : percent(weight);
    input.setAttribute("aria-valuetext", text);
    fill(share, text);
  };
  return {
    element: h("div", { class: "slider" }, h("label", { for: id }, capitalized(name)), share, input),
    showWeight(weights) {
      weight = weights[criterion];
      input.value = Math.round(100 * weight);
      describe();
    },
    showStability(stability, fewestChangesFirst) {
      const interval = stability.find((each) => each.criterion === criterion);
      leads = fewestChangesFirst && criterion === "changes";
      for (const end of ["low", "high"]) input.style.setProperty(`--${end}`, interval?.[end] ?? 0);
      describe();
    },
  };
}

// The request's objectives keep their bounds. `changes` joins them once it has a weight.
function reweighted(objectives, weights) {
  const hasChanges = objectives.some(({ criterion }) => criterion === "changes");
  const all = weights.changes && !hasChanges ? [...objectives, { criterion: "changes" }] : objectives;
  return all.map((objective) => ({
    ...objective,
    weight: Math.round(1e4 * (weights[objective.criterion] ?? 0)) / 100,
  }));
}

// A drag fires far more often than the server answers. Only the latest value waits for its turn.
function oneAtATime(action) {
  let waiting = null;
  let running = false;
  return async (value) => {
    waiting = { value };
    if (running) return;
    running = true;
    while (waiting) {
      const next = waiting.value;
      waiting = null;
      await action(next).catch(complain);
    }
    running = false;
  };
}
