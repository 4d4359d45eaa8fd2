// Every alternative on two objectives of the reader's choice.

import { choice, fill, h, svg } from "./dom.js";
import { capitalized, figure, teamName, valueText } from "./format.js";
import { legend } from "./lanes.js";
import { axisOver, roundTicks } from "./scale.js";

const CLOSENESS = { criterion: "", name: "closeness", goal: "max", type: "number" };
const LEADERS = 10;

/**
 * `alternatives` are best first. `view` holds the chosen axes, so that a caller who draws again can keep them.
 * With `onChoose`, a click on a point picks its team.
 */
export function tradeoffChart({ objectives, weights, alternatives, chosen, onChoose, view = {} }) {
  const measures = [...objectives, CLOSENESS];
  const [first, second] = mostTelling(objectives, weights, alternatives);
  view.x ??= measures.indexOf(first);
  view.y ??= measures.indexOf(second);
  const plot = h("div", { class: "plot" });
  const draw = () =>
    fill(plot, plotParts(measures[view.x], measures[view.y], alternatives, chosen, onChoose));
  const picker = (label, side) => {
    const options = measures.map((measure, index) => [index, capitalized(measure.name)]);
    const onchange = (event) => {
      view[side] = Number(event.target.value);
      draw();
    };
    return h("label", null, label, choice(options, view[side], { id: `tradeoff-${side}`, onchange }));
  };
  draw();
  return h(
    "figure",
    { class: "chart tradeoff" },
    measures.length > 2 && h("div", { class: "pickers" }, picker("Across", "x"), picker("Up", "y")),
    plot,
    legend([
      ["dot winner", `${teamName(alternatives[0].id)}, ranked first`],
      [
        "dot leader",
        alternatives.length > LEADERS ? "The top ten, by their numbers" : "The others, by their numbers",
      ],
      alternatives.length > LEADERS && ["dot other", "The others"],
    ]),
  );
}

function measureOf(team, measure) {
  return measure === CLOSENESS ? team.closeness : team.objectives[measure.criterion];
}

// The heaviest objectives on which the teams differ.
function mostTelling(objectives, weights, teams) {
  const varies = (objective) =>
    teams.some((team) => measureOf(team, objective) !== measureOf(teams[0], objective));
  const heaviest = objectives.filter(varies).sort((a, b) => weights[b.criterion] - weights[a.criterion]);
  return [heaviest[0] ?? objectives[0], heaviest[1] ?? CLOSENESS];
}

function plotParts(across, up, teams, chosen, onChoose) {
  const [x, y] = [across, up].map((measure) =>
    axisOver(
      teams.map((team) => measureOf(team, measure)),
      0.07,
    ),
  );
  const fromTop = (value) => y.at(y.low + y.high - value);
  const place = (team) => ({ cx: x.at(measureOf(team, across)), cy: fromTop(measureOf(team, up)) });
  const [xTicks, yTicks] = [ticksOf(across, x), ticksOf(up, y)];
  const point = (team, kind, r) => {
    const values = [across, up].map(
      (measure) => `${measure.name} ${valueText(measure, measureOf(team, measure))}`,
    );
    const title = svg("title", null, `${teamName(team.id)}, rank ${team.rank}: ${values.join(", ")}`);
    return svg(
      "circle",
      { ...place(team), r, class: kind, onclick: onChoose && (() => onChoose(team.id)) },
      title,
    );
  };
  const ranked = (team) => [
    team === teams[0] ? point(team, "winner", 11) : point(team, "leader", team.id.length > 3 ? 11 : 9),
    svg("text", { x: place(team).cx, y: place(team).cy, dy: "0.35em" }, team.id.slice(1)),
  ];
  const ringed = teams.find((team) => team.id === chosen);
  const picture = svg(
    "svg",
    {
      role: "img",
      "aria-label": `${capitalized(up.name)} against ${across.name}`,
      class: onChoose && "choosable",
    },
    xTicks.map(({ value }) => svg("line", { x1: x.at(value), x2: x.at(value), y1: 0, y2: "100%" })),
    yTicks.map(({ value }) => svg("line", { x1: 0, x2: "100%", y1: fromTop(value), y2: fromTop(value) })),
    visible(teams.slice(LEADERS), place).map((team) => point(team, "other", teams.length > 1000 ? 2.5 : 4)),
    teams.slice(0, LEADERS).reverse().map(ranked),
    ringed && svg("circle", { ...place(ringed), r: 14, class: "ring" }),
  );
  const yLabels = yTicks.map(({ value, text }) => h("span", { style: { top: fromTop(value) } }, text));
  const xLabels = xTicks.map(({ value, text }) =>
    h("span", { class: "tick", style: { left: x.at(value) } }, text),
  );
  const widest = Math.max(...yTicks.map(({ text }) => text.length));
  return [
    h("div", { class: "y-title" }, axisTitle(up)),
    h("div", { class: "y-ticks", "aria-hidden": "true", style: { width: `${widest}ch` } }, yLabels),
    picture,
    h("div", { class: "ticks", "aria-hidden": "true" }, xLabels),
    h("div", { class: "x-title" }, axisTitle(across)),
  ];
}

// Of the points that fall on one spot only the best can be seen, so thousands cost no more than the area holds.
function visible(teams, place) {
  const spots = new Map();
  for (const team of teams) {
    const { cx, cy } = place(team);
    const spot = `${Math.round(2 * parseFloat(cx))} ${Math.round(parseFloat(cy))}`;
    if (!spots.has(spot)) spots.set(spot, team);
  }
  return [...spots.values()];
}

function ticksOf(measure, axis) {
  if (measure.aggregate === "mean" && measure.terms) {
    const terms = measure.terms.map((text, index) => ({ value: index / (measure.terms.length - 1), text }));
    const inside = terms.filter(({ value }) => value >= axis.low && value <= axis.high);
    const readable =
      inside.length >= 2 && inside.length <= 7 && inside.every(({ text }) => text.length <= 14);
    if (readable) return inside;
  }
  const counts = ["partner_count", "changes"].includes(measure.criterion);
  const ticks = roundTicks(axis).filter(({ value }) => !counts || Number.isInteger(value));
  return measure.type === "percentage"
    ? ticks.map(({ value }) => ({ value, text: `${figure(value, 12)}%` }))
    : ticks;
}

function axisTitle(measure) {
  const unit = measure.unit && measure.type !== "percentage" ? `, ${measure.unit}` : "";
  const better = measure.goal === "max" ? "higher" : "lower";
  return [h("b", null, capitalized(measure.name) + unit), ` · ${better} is better`];
}
