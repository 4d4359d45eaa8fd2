// Runs a selection again with its request changed by a JSON Patch.

import { post } from "../api.js";
import { saveDraft } from "../drafts.js";
import { address, go } from "../steps.js";

export async function rerun({ selection, request, path }, patch) {
  // A repair must keep the work that is done, which a new selection would know nothing of.
  if (selection.parent)
    return go(address.decision((await post(`${path}/reselect`, { at: selection.at, patch })).id));
  // Its name would no longer be true of it.
  const changed = { ...patched(request, patch), name: undefined };
  const started = await post("selections", changed);
  if (selection.network_id) saveDraft(selection.network_id, changed);
  go(address.decision(started.id));
}

/** The `add` and `remove` of RFC 6902, which are all that a diagnosis uses. */
export function patched(original, patch) {
  const copy = structuredClone(original);
  for (const { op, path, value } of patch) {
    const keys = path
      .split("/")
      .slice(1)
      .map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
    const key = keys.pop();
    const owner = keys.reduce((part, each) => part[each], copy);
    if (Array.isArray(owner) && op === "add")
      owner.splice(key === "-" ? owner.length : Number(key), 0, value);
    else if (Array.isArray(owner)) owner.splice(Number(key), 1);
    else if (op === "add") owner[key] = value;
    else delete owner[key];
  }
  return copy;
}
