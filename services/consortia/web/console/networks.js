// A stored network, with the look-ups that the screens need.

import { send } from "./api.js";

const RESERVED = {
  total_cost: "Total cost",
  makespan: "Total duration (days)",
  partner_count: "Number of partners",
};

let latest = null;

/** A large one is slow to fetch, so the last is kept for as long as the server says that it is unchanged. */
export async function loadNetwork(id, signal) {
  const kept = latest?.network.id === id ? latest : null;
  const response = await send("GET", `networks/${id}`, { signal, unless: kept?.tag });
  if (response.status === 304) return kept.network;
  latest = { network: indexed(await response.json()), tag: response.headers.get("ETag") };
  return latest.network;
}

export function indexed(network) {
  const companies = new Map(network.companies.map((company) => [company.id, company]));
  const criteria = new Map(network.criteria.map((criterion) => [criterion.id, criterion]));
  const suppliers = new Map();
  for (const company of network.companies) {
    for (const { resource } of company.offers) {
      if (!suppliers.has(resource)) suppliers.set(resource, []);
      suppliers.get(resource).push(company.id);
    }
  }
  const criterionName = (id) => criteria.get(id)?.name || id;
  const criterionTitle = (id) => {
    const { type, unit } = criteria.get(id);
    return criterionName(id) + (unit && type !== "percentage" ? ` (${unit})` : "");
  };
  const criterionChoices = network.criteria.map(({ id }) => [id, criterionTitle(id)]);
  const measured = network.criteria.filter(({ type }) => type !== "category");
  return {
    ...network,
    title: network.name || "Unnamed network",
    suppliers,
    resources: [...suppliers.keys()].sort((a, b) => a.localeCompare(b)),
    criterion: (id) => criteria.get(id),
    criterionName,
    criterionTitle,
    criterionChoices,
    measured,
    objectiveChoices: [...Object.entries(RESERVED), ...measured.map(({ id }) => [id, criterionTitle(id)])],
    categoryValues: (id) => categoryValues(network, id),
    companyName: (id) => companies.get(id)?.name || id,
  };
}

// Case and spacing do not tell values apart.
function categoryValues({ companies }, id) {
  const values = companies
    .flatMap((company) => [company, ...company.offers])
    .map((rated) => rated.values?.[id])
    .filter((value) => typeof value === "string");
  const keyed = values.reverse().map((value) => [value.trim().replace(/\s+/g, " ").toLowerCase(), value]);
  return [...new Map(keyed).values()].sort((a, b) => a.localeCompare(b));
}

export function termsOf(criterion) {
  return criterion?.terms?.map((term) => term.label ?? term);
}
