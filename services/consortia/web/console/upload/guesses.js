// What an import had to guess, and the user's corrections.

import { choice, h } from "../common/dom.js";
import { capitalized } from "../common/format.js";
import { ask } from "../ui/dialog.js";
import { button, card, tag } from "../ui/parts.js";

// In the order in which they are shown.
const ASPECTS = {
  type: "Kind of value",
  goal: "Which is better",
  terms: "Words, from low to high",
  aggregate: "For a team",
  range: "Lowest and highest",
  informative: "Only shown",
  as: "Use it as",
  companies_in: "Companies are in",
  layout: "Kind of sheet",
};
const TITLES = {
  companies_in: "Companies are in",
  decimal: "Decimal mark",
  hidden: "Hidden rows and columns",
  hours_per_day: "Hours in a day",
  layout: "Kind of sheet",
  rates: "Exchange rates",
  resource: "What is supplied",
  zero_prices: "A price of 0",
  epoch: "Day 0",
  fill_down: "Fill empty cells from above",
  resource_lists: "Several resources in a cell",
};
const ROLES = [
  "company",
  "resource",
  "unit_cost",
  "fixed_cost",
  "total",
  "capacity",
  "quantity",
  "duration",
  "rating",
];
const YES_OR_NO = { max: "Yes is better", min: "No is better" };
// What a file may leave too open to guess. Its faults then name the setting.
const CONVENTIONS = { decimal: ["comma", "point"], dates: ["dmy", "mdy"] };
const WORDS = {
  max: "Higher is better",
  min: "Lower is better",
  number: "Number",
  interval: "Range",
  percentage: "Percentage",
  binary: "Yes or no",
  linguistic: "Words",
  category: "Category, such as a country",
  ignore: "Leave it out",
  sum: "Add up",
  mean: "Average",
  dmy: "Day, month, year",
  mdy: "Month, day, year",
  comma: "Comma: 1.234,5",
  point: "Point: 1,234.5",
  rating: "A rating",
  company: "The companies",
  capacity: "Their capacity",
  quantity: "The quantity",
  duration: "The time it takes",
  unit_cost: "The cost of a unit",
  fixed_cost: "The fixed cost",
  total: "The price of the whole",
  cost: "The price of the whole",
  resource: "What is supplied",
  due: "The date due",
  delivered: "The date delivered",
  ordered: "The date ordered",
  bids: "Bid tabulation",
  history: "Several rows for each company",
  skills: "Skill matrix",
  keep: "Read them",
  skip: "Leave them out",
};

/** A corrected guess is no longer reported, so it is remembered here to stay on the screen. */
export class Guesses {
  #seen;
  #reported = new Set();
  #corrected;
  #names = new Map();
  #onChange;
  isStuck = false;

  /** `onChange` is given the state from which to make them again. */
  constructor({ seen = [], corrected = [], typed = "" } = {}, onChange = () => {}) {
    [this.#seen, this.#corrected, this.typed] = [new Map(seen), new Map(corrected), typed];
    this.#onChange = onChange;
  }

  #changed() {
    this.#onChange({ seen: [...this.#seen], corrected: [...this.#corrected], typed: this.typed });
  }

  /** Corrections as text, one to a line. */
  type(text) {
    this.typed = text;
    this.#changed();
  }

  /** Says what a column holds, though nothing was guessed about it. */
  assign(header, role) {
    const setting = `${header.replaceAll("=", " ")}.as`;
    this.#seen.set(setting, { setting, value: role, choices: ROLES, reason: "" });
    this.correct(setting, role);
  }

  learn({ guesses, network, objectives }) {
    this.isStuck = false;
    for (const { id, name } of network?.criteria ?? []) this.#names.set(id, name);
    for (const { criterion, name } of objectives) if (name) this.#names.set(criterion, name);
    // The objectives are chosen in the plan.
    for (const guess of guesses) if (guess.setting !== "objectives") this.#seen.set(guess.setting, guess);
    this.#reported = new Set(guesses.map((guess) => guess.setting));
  }

  /** Puts the questions that these faults raise. */
  askAbout(faults) {
    this.isStuck = true;
    const rates = faults.map((fault) => fault.match(/the setting rates=(.+)$/)?.[1]).find(Boolean);
    if (rates) {
      this.#seen.set("rates", {
        setting: "rates",
        value: rates,
        choices: [],
        reason: "put a number for each RATE",
      });
      this.#reported.add("rates");
    }
    for (const [setting, choices] of Object.entries(CONVENTIONS)) {
      if (!faults.some((fault) => fault.includes(`${setting}=`))) continue;
      this.#seen.set(setting, {
        setting,
        value: "",
        choices: ["", ...choices],
        reason: "the files do not show which",
      });
      this.#reported.add(setting);
    }
  }

  correct(setting, value) {
    const { subject, aspect } = split(setting);
    // Words or a goal may make no sense for the new type.
    if (aspect === "type") {
      for (const other of ["terms", "aggregate", ...(["ignore", "category"].includes(value) ? ["goal"] : [])])
        this.#corrected.delete(`${subject}.${other}`);
    }
    if (value) this.#corrected.set(setting, value);
    else this.#corrected.delete(setting);
    this.#changed();
  }

  /** What the user has set, if anything. */
  correction(setting) {
    return this.#corrected.get(setting);
  }

  corrections() {
    const typed = this.typed.split("\n").filter((line) => line.trim());
    return [...[...this.#corrected].map(([setting, value]) => `${setting}=${value}`), ...typed];
  }

  /** For each criterion or general setting, its guesses as they now stand. */
  bySubject() {
    const subjects = new Map();
    for (const [setting, guess] of this.#seen) {
      const { subject, aspect } = split(setting);
      const correction = this.#corrected.get(setting);
      if (!correction && !this.#reported.has(setting)) continue;
      const standing = correction
        ? { ...guess, value: correction, reason: "your choice", sure: true }
        : guess;
      const title = capitalized(this.#names.get(subject) || (!aspect && TITLES[subject]) || subject);
      subjects.set(title, [...(subjects.get(title) ?? []), { ...standing, aspect }]);
    }
    const order = ({ aspect }) => Object.keys(ASPECTS).indexOf(aspect);
    for (const own of subjects.values()) own.sort((a, b) => order(a) - order(b));
    return subjects;
  }
}

export function guessesCard(guesses, onCorrect) {
  const subjects = [...guesses.bySubject()].sort(([, a], [, b]) => b.some(isUnsure) - a.some(isUnsure));
  const rows = subjects.map(([subject, own]) => subjectRow(subject, own, guesses, onCorrect));
  const onchange = (event) => {
    guesses.type(event.target.value);
    onCorrect();
  };
  const typed = h(
    "details",
    { class: "more", open: Boolean(guesses.typed) || guesses.isStuck },
    h("summary", null, "Other corrections"),
    columnForm(guesses, onCorrect),
    h(
      "label",
      { class: "field" },
      h("span", null, "Or any settings, one to a line, such as budget=80000"),
      h("textarea", { id: "typed-corrections", rows: 3, value: guesses.typed, onchange }),
    ),
  );
  const intro = rows.length
    ? "The files left these open. Change any that is wrong."
    : "There are none to check.";
  return card("Guesses", intro, rows, typed);
}

function columnForm(guesses, onCorrect) {
  const header = h("input", { id: "column-header", autocomplete: "off" });
  const role = choice(
    ROLES.map((each) => [each, WORDS[each] ?? capitalized(each)]),
    ROLES[0],
    { id: "column-role" },
  );
  const assign = () => {
    if (!header.value.trim()) return header.focus();
    guesses.assign(header.value.trim(), role.value);
    onCorrect();
  };
  return h(
    "div",
    { class: "toolbar" },
    h("label", { class: "field" }, h("span", null, "The column headed"), header),
    h("label", { class: "field" }, h("span", null, "holds"), role),
    button("Read it so", assign),
  );
}

/** Puts each unsure guess to the user, whose answers then count as corrections. Gives whether `act` was done. */
export async function confirmGuesses(guesses, confirm, act) {
  const unsure = [...guesses.bySubject()].filter(([, own]) => own.some(isUnsure));
  if (!unsure.length) return act().then(() => true);
  const rows = unsure.map(([subject, own]) => subjectRow(subject, own, guesses, () => {}, true));
  return ask({
    title: "Are these right?",
    content: [
      h("p", { class: "muted" }, "The files do not show them, and they could change who wins."),
      rows,
    ],
    confirm,
    onConfirm: () => {
      for (const { setting, value } of unsure.flatMap(([, own]) => own.filter(isUnsure))) {
        if (!guesses.correction(setting)) guesses.correct(setting, value);
      }
      return act();
    },
  });
}

function isUnsure({ sure }) {
  return sure === false;
}

function subjectRow(subject, own, guesses, onCorrect, isAsked = false) {
  const isBinary = own.some(({ value }) => value === "binary");
  const fields = (isAsked ? own.filter(isUnsure) : own).map((guess) =>
    guessField(
      { ...guess, id: `${isAsked ? "asked" : "guess"} ${guess.setting}` },
      isBinary,
      guesses,
      onCorrect,
    ),
  );
  const title = h("h3", null, subject, !isAsked && own.some(isUnsure) && [" ", tag("Unsure", "warning")]);
  return h("div", { class: "guess", role: "group", "aria-label": subject }, title, fields);
}

function guessField({ id, setting, aspect, value, choices, reason }, isBinary, guesses, onCorrect) {
  const onchange = (event) => {
    guesses.correct(setting, event.target.value);
    onCorrect();
  };
  const options = choices.map((each) => [
    each,
    (isBinary && YES_OR_NO[each]) || WORDS[each] || capitalized(each) || "Choose…",
  ]);
  const control = choices.length
    ? choice(options, value, { id, onchange })
    : h("input", { id, value, autocomplete: "off", onchange });
  return h(
    "div",
    { class: "field" },
    h("label", { for: id }, ASPECTS[aspect] ?? "Read as"),
    control,
    h("small", null, capitalized(reason)),
  );
}

function split(setting) {
  const dot = setting.lastIndexOf(".");
  return dot < 0 ? { subject: setting } : { subject: setting.slice(0, dot), aspect: setting.slice(dot + 1) };
}
