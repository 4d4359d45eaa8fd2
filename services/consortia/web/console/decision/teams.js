// A selection's whole alternatives. Only the first ten come with it; any other is fetched once it is wanted.

import { get } from "../api.js";
import { dateOf } from "../common/format.js";

export function teamFinder({ selection, path, signal }) {
  const known = new Map(selection.result.alternatives.map((team) => [team.id, team]));
  return async (id) => {
    if (!known.has(id)) known.set(id, await get(`${path}/alternatives/${id}`, { signal }));
    return known.get(id);
  };
}

/** Each company's name, by its id. */
export function partnersOf(team) {
  const partners = team.assignments.flatMap((work) => work.partners);
  return new Map(partners.map(({ company, name }) => [company, name || company]));
}

export function isSameWork(one, other) {
  return one.project === other.project && one.activity === other.activity;
}

/** Assignments carry their dates, so the network need not be fetched for its epoch. */
export function epochOf({ assignments: [{ start, start_date }] }) {
  return start_date && dateOf(-Math.floor(start), start_date).toISOString().slice(0, 10);
}
