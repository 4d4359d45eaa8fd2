// A team's schedule, why it ends when it does, and its files for other tools.

import { milestoneText, periodText } from "../common/calendar.js";
import { h } from "../common/dom.js";
import { activityName, capitalized, counted, teamName } from "../common/format.js";
import { entriesOf, ganttChart } from "../common/gantt.js";
import { download } from "../files.js";
import { address } from "../steps.js";
import { ask } from "../ui/dialog.js";
import { field } from "../ui/fields.js";
import { button, card, tag } from "../ui/parts.js";
import { table } from "../ui/table.js";

const MOST_PATHS = 5;

export function scheduleCard(shown) {
  const { selection, request, team, epoch, calendar } = shown;
  const { alternatives, explanation } = selection.result;
  // Like the substitutes, these are worked out for the selection's own recommendation only.
  const known = explanation?.schedule?.activities.every(isObvious) ? null : explanation?.schedule;
  const reasons = team.id === alternatives[0].id ? known : null;
  return card(
    "Schedule",
    !reasons &&
      known &&
      `The critical path and slack are known for ${teamName(alternatives[0].id)}, which this selection recommends.`,
    reasons?.critical_paths.slice(0, MOST_PATHS).map(({ detail }) => h("p", null, detail)),
    ganttChart({ team, projects: request.projects, epoch, calendar, timings: reasons?.activities }),
    reasons && [h("h3", null, "Slack and waits"), timingTable(shown, reasons.activities)],
    !shown.own &&
      h(
        "div",
        { class: "actions exports" },
        button("Save for Microsoft Project", () => saveSchedule(shown, "xml")),
        button("Save for a calendar", () => saveSchedule(shown, "ics")),
      ),
  );
}

// As all the work is in a plain choice of suppliers.
function isObvious({ critical, waits_for: waits }) {
  return critical && waits.every(({ kind }) => kind === "release");
}

function timingTable({ request, team, epoch, calendar }, timings) {
  const entries = entriesOf(team, timings).sort((a, b) => a.start - b.start || a.finish - b.finish);
  const projectName = ({ project }) => request.projects.find(({ id }) => id === project).name || project;
  const about = (entry) => [
    request.projects.length > 1 && `${projectName(entry)} · `,
    (entry.partners ? periodText : milestoneText)(entry, epoch, calendar),
  ];
  const slack = ({ timing }) => {
    if (timing.critical) return tag("critical", "warning");
    return timing.slack == null ? "–" : counted(timing.slack, calendar ? "working day" : "day");
  };
  const columns = [
    {
      title: "Activity",
      kind: "name",
      cell: (entry) => [activityName(entry), h("small", null, about(entry))],
    },
    { title: "Slack", kind: "whole", cell: slack },
    { title: "Waits for", kind: "name", cell: ({ timing }) => waitsText(timing) },
  ];
  return table("Slack and waits", columns, entries);
}

function waitsText({ slack, waits_for: waits }) {
  if (!waits.length) return h("span", { class: "muted" }, slack == null ? "It has begun" : "Nothing certain");
  return waits.map(({ company, detail, selection_id: id }) =>
    h(
      "div",
      null,
      company ? detail : capitalized(detail),
      id && [" (", h("a", { href: address.decision(id) }, "open"), ")"],
    ),
  );
}

function saveSchedule({ selection, path, team, epoch }, format) {
  const save = (more) => {
    const query = new URLSearchParams({ format, alternative: team.id, ...more });
    return download(`${path}/export?${query}`, `schedule-${selection.id}-${team.id}.${format}`);
  };
  if (epoch) return save();
  const date = h("input", { type: "date", required: true });
  return ask({
    title: "When does it start?",
    content: [
      h("p", { class: "muted" }, "This network counts days without dates, and the file needs them."),
      field("Date of day 0", { pointer: "/epoch" }, date),
    ],
    confirm: "Save the schedule",
    onConfirm: () => save({ epoch: date.value }),
  });
}
