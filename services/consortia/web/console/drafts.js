// The request being written for each network. It survives a reload, and lasts as long as the tab.

import { get } from "./api.js";
import { recall, remember } from "./storage.js";

export const USUAL_DAYS = 10;
const MOST_FIRST_ACTIVITIES = 6;
const open = new Map();
const imported = new Map();

/** The draft, or else what was last asked of this network, or else one that runs as it stands. */
export async function draftFor(network, signal) {
  if (!open.has(network.id)) {
    const kept = recall(`draft.${network.id}`);
    saveDraft(
      network.id,
      kept ?? (await lastRequest(network.id, signal)) ?? (await firstDraft(network, signal)),
    );
  }
  return open.get(network.id);
}

export function saveDraft(networkId, request) {
  delete request.network;
  request.network_id = networkId;
  open.set(networkId, request);
  remember(`draft.${networkId}`, request);
}

/** Those of an import without a project, which may have come with weights. The first draft takes them. */
export function keepObjectives(networkId, objectives, panel) {
  imported.set(networkId, { objectives, panel });
}

/** The activities that need a partner: all but the milestones. */
export function workOf(draft) {
  return draft.projects.flatMap((project) => project.activities).filter(({ resource }) => resource != null);
}

export function newProject(network, projects = []) {
  return { id: unusedId("Project", projects), activities: [newActivity(network, [])] };
}

/** On a resource that the project does not use yet, if there is one. */
export function newActivity(network, activities) {
  const unused = network.resources.find((resource) => activities.every((each) => each.resource !== resource));
  return {
    id: unusedId("Activity", activities),
    resource: unused ?? network.resources[0],
    duration: USUAL_DAYS,
  };
}

function unusedId(noun, items) {
  let number = items.length + 1;
  while (items.some((item) => item.id === `${noun} ${number}`)) number += 1;
  return `${noun} ${number}`;
}

async function firstDraft(network, signal) {
  const { objectives: usual, panel } =
    imported.get(network.id) ?? (await get(`networks/${network.id}/objectives`, { signal }));
  // The form needs a row. With no prices and no ratings, only time can tell teams apart.
  const objectives = (usual.length ? usual : [{ criterion: "makespan" }]).map((objective) => ({
    weight: 1,
    ...objective,
  }));
  const resources = [...network.suppliers.keys()].slice(0, MOST_FIRST_ACTIVITIES);
  const activities = resources.map((resource) => ({ id: resource, resource, duration: USUAL_DAYS }));
  return {
    projects: [{ ...newProject(network), ...(activities.length && { activities }) }],
    objectives,
    panel,
  };
}

async function lastRequest(networkId, signal) {
  const { items } = await get(`selections?network_id=${networkId}&limit=50`, { signal });
  const last = items.find((selection) => !selection.parent);
  return last && get(`selections/${last.id}/request`, { signal });
}
