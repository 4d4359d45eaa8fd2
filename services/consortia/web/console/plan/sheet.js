// A sheet of activities, which replaces the draft's projects.

import { post } from "../api.js";
import { counted } from "../common/format.js";
import { saveDraft } from "../drafts.js";
import { ask } from "../ui/dialog.js";
import { fileButton, note } from "../ui/parts.js";
import { checkUpload, SHEET_TYPES } from "../upload/check.js";

export function sheetButton(networkId, draft, { signal, refresh }) {
  const use = async (files) => (await importSheet(files, networkId, draft, signal)) && refresh();
  return fileButton("Activities from a sheet", SHEET_TYPES, use, {
    title: "With the columns Activity, Resource and Duration",
  });
}

async function importSheet(files, networkId, draft, signal) {
  const path = `networks/${networkId}/projects/import`;
  const summary = ({ counts }) =>
    note(
      "",
      `${counted(counts.activities, "activity", "activities")} in ${counted(counts.projects, "project")} will replace those of the plan.`,
    );
  const { element, form } = await checkUpload(files, path, { summary, signal });
  return ask({
    title: "Activities from a sheet",
    content: element,
    confirm: "Use them",
    onConfirm: async () => saveDraft(networkId, merged(draft, await post(path, form()))),
  });
}

// What the files leave out stays as it was, but for constraints and rules on work that is gone.
function merged(draft, { request, guesses }) {
  const listed = (key) =>
    request[key]?.length
      ? request[key]
      : (draft[key] ?? []).filter((each) => !each.activities && !each.project);
  return {
    ...draft,
    ...request,
    objectives: guesses.some(({ setting }) => setting === "objectives")
      ? draft.objectives
      : request.objectives,
    constraints: listed("constraints"),
    rules: listed("rules"),
  };
}
