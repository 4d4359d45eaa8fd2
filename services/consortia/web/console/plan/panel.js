// Several decision makers. Each sets weights, or answers questions about pairs of objectives.

import { post } from "../api.js";
import { fill, h } from "../common/dom.js";
import { figure } from "../common/format.js";
import { choiceField, numberField, percentField, place, textField } from "../ui/fields.js";
import { card, note } from "../ui/parts.js";
import { editableRows } from "../ui/rows.js";
import { sharesText } from "./objectives.js";

const STRENGTHS = { 3: "somewhat more", 5: "clearly more", 7: "much more", 9: "far more" };
const WAYS = [
  [false, "Sets weights"],
  [true, "Compares in pairs"],
];
// With more objectives, each is compared with the next few only.
const ALL_PAIRS_UP_TO = 6;

export function panelCard(plan) {
  plan.draft.panel ??= [];
  const { panel, objectives } = plan.draft;
  const ids = objectives.map(({ criterion }) => criterion);
  for (const member of panel) forgetOthers(member, ids);
  const create = () => ({
    name: `Member ${panel.length + 1}`,
    weights: Object.fromEntries(objectives.map(({ criterion, weight = 1 }) => [criterion, weight])),
  });
  return card(
    "Panel",
    "If several people decide, add each. Their mean weights count, and the result shows who would choose what.",
    editableRows(plan, {
      items: panel,
      pointer: "/panel",
      noun: "member",
      create,
      fields: (member, pointer) => memberFields(plan, member, pointer, ids),
    }),
  );
}

// An objective may have been removed or replaced since the member answered.
function forgetOthers(member, ids) {
  member.weights &&= Object.fromEntries(Object.entries(member.weights).filter(([id]) => ids.includes(id)));
  member.pairwise &&= member.pairwise.filter(({ a, b }) => ids.includes(a) && ids.includes(b));
}

function memberFields(plan, member, pointer, ids) {
  const at = (key) => place(member, pointer, key);
  const titles = new Map(plan.network.objectiveChoices);
  const title = (id) => titles.get(id) ?? id;
  const set = (inPairs) => {
    member.pairwise = inPairs ? [] : undefined;
    member.weights = inPairs ? undefined : Object.fromEntries(ids.map((id) => [id, 1]));
    plan.changed();
  };
  const weight = (id) =>
    percentField(title(id), place(member.weights, `${pointer}/weights`, id), { placeholder: "0" });
  return [
    textField("Name", at("name")),
    numberField("Votes", at("weight"), { placeholder: "1" }),
    choiceField(
      "How",
      { pointer: `${pointer}/how`, get: () => Boolean(member.pairwise), set },
      ids.length > 1 ? WAYS : WAYS.slice(0, 1),
    ),
    member.pairwise
      ? questions(plan, member, pointer, ids, title)
      : h(
          "div",
          { class: "answers fields", "data-pointer": `${pointer}/weights` },
          member.weights && ids.map(weight),
        ),
  ];
}

function questions({ signal }, member, pointer, ids, title) {
  const answerTo = (a, b) =>
    member.pairwise.find((each) => [each.a, each.b].includes(a) && [each.a, each.b].includes(b));
  const pairs = ids.flatMap((a, index) =>
    ids
      .slice(index + 1)
      .filter((b, gap) => ids.length <= ALL_PAIRS_UP_TO || gap < 2 || answerTo(a, b))
      .map((b) => [a, b]),
  );
  const verdict = h("div", { role: "status" });
  const question = ([a, b], index) => {
    const get = () =>
      answerTo(a, b) && (answerTo(a, b).a === a ? answerTo(a, b).ratio : 1 / answerTo(a, b).ratio);
    const set = (ratio) => {
      const others = member.pairwise.filter((each) => each !== answerTo(a, b));
      member.pairwise = ratio ? [...others, { a, b, ratio }] : others;
    };
    const at = { pointer: `${pointer}/pair/${index}`, get, set };
    return choiceField(`${title(a)} or ${title(b)}?`, at, answers(title(a), title(b), get()), weigh);
  };
  let latest = null;
  // The server is sent the titles, so that its warning speaks of them.
  const weigh = async () => {
    const given = member.pairwise;
    latest = given;
    const pairwise = given.map(({ a, b, ratio }) => ({ a: title(a), b: title(b), ratio }));
    const found =
      connects(ids, given) && (await post("weights", { pairwise }, { signal }).catch((error) => ({ error })));
    if (latest !== given) return;
    fields.forEach((field, index) => {
      field.classList.toggle(
        "contradicts",
        found.worst != null && answerTo(...pairs[index]) === given[found.worst],
      );
    });
    fill(verdict, verdictOf(found));
  };
  const fields = pairs.map(question);
  weigh();
  return h(
    "div",
    { class: "answers", "data-pointer": `${pointer}/pairwise` },
    h("div", { class: "fields pairs-asked" }, fields),
    verdict,
  );
}

function answers(a, b, current) {
  const strengths = Object.entries(STRENGTHS).map(([times, text]) => [Number(times), `${text} (${times}×)`]);
  const usual = [
    [undefined, "No answer"],
    ...strengths.toReversed().map(([times, text]) => [times, `${a}: ${text}`]),
    [1, "They matter equally"],
    ...strengths.map(([times, text]) => [1 / times, `${b}: ${text}`]),
  ];
  if (usual.some(([ratio]) => ratio === current)) return usual;
  return [
    ...usual,
    [current, current > 1 ? `${a}: ${figure(current, 3)}×` : `${b}: ${figure(1 / current, 3)}×`],
  ];
}

function connects(ids, pairs) {
  const reached = new Set(ids.slice(0, 1));
  for (const id of reached) for (const { a, b } of pairs) if (a === id || b === id) reached.add(a).add(b);
  return pairs.length > 0 && reached.size === ids.length;
}

function verdictOf(found) {
  if (!found) return h("small", null, "Answer enough questions to link every objective with the others.");
  if (found.error) return note("warning", found.error.explanation ?? found.error.message);
  return [
    h("small", null, sharesText(Object.entries(found.weights))),
    found.warnings.map((text) => note("warning", text)),
  ];
}
