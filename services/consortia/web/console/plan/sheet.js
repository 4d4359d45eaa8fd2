// A sheet of activities, which replaces the draft's projects.

import { post } from "../api.js";
import { h } from "../common/dom.js";
import { counted } from "../common/format.js";
import { saveDraft } from "../drafts.js";
import { ask } from "../ui/dialog.js";
import { button, note, whileBusy } from "../ui/parts.js";
import { checkUpload, SHEET_TYPES } from "../upload/check.js";

export function sheetButton(networkId, draft, { signal, refresh }) {
  const input = h("input", { type: "file", hidden: true, multiple: true, accept: SHEET_TYPES });
  const opener = button("Activities from a sheet", () => input.click(), "", {
    title: "With the columns Activity, Resource and Duration",
  });
  input.addEventListener("change", () => {
    const files = [...input.files];
    input.value = ""; // so that the same file, once mended, can be chosen again
    if (files.length)
      whileBusy(opener, async () => (await importSheet(files, networkId, draft, signal)) && refresh());
  });
  return [opener, input];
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
