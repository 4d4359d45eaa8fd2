// Where a selection stands, in a word.

import { someOf } from "../common/format.js";
import { momentText, tag } from "../ui/parts.js";

const STATUSES = {
  queued: "Queued",
  running: "Running",
  succeeded: "Ranked",
  infeasible: "No team",
  failed: "Failed",
  cancelled: "Cancelled",
};
const ACCEPTANCES = { accepted: "Accepted", replaced: "Replaced by a repair", completed: "Completed" };

export function hasEnded(selection) {
  return !["queued", "running"].includes(selection.status);
}

export function hasTeam({ team, status }) {
  return Boolean(team) || status === "succeeded";
}

/** Its projects and its name. One from an earlier release may have neither. */
export function selectionTitle({ name, projects = [], parent, created_at }) {
  const title = [someOf(projects, 3), name].filter(Boolean).join(": ");
  return title || `${parent ? "Repair" : "Selection"} of ${momentText(created_at)}`;
}

export function statusTag({ status, acceptance, stale }) {
  if (ACCEPTANCES[acceptance?.status])
    return tag(ACCEPTANCES[acceptance.status], acceptance.status === "accepted" ? "strong" : "");
  if (stale) return tag("Out of date", "warning");
  return tag(
    STATUSES[status] ?? status,
    ["infeasible", "failed", "cancelled"].includes(status) ? "warning" : "",
  );
}
