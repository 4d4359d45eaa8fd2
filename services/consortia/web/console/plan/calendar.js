// The network's calendar: the date of day 0, the working days and the holidays.

import { send } from "../api.js";
import { workingWeek } from "../common/calendar.js";
import { h } from "../common/dom.js";
import { counted, dayOf, dayText } from "../common/format.js";
import { ask } from "../ui/dialog.js";
import { field, flagField, place } from "../ui/fields.js";
import { button, card } from "../ui/parts.js";

const WEEKDAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
const MOST_NAMED = 6;

export function calendarCard(network, refresh) {
  const change = async () => (await editCalendar(network.id)) && refresh();
  return card(
    "Calendar",
    calendarText(network),
    button(network.epoch ? "Change the calendar" : "Set dates or a calendar", change),
  );
}

function calendarText({ epoch, calendar }) {
  if (!epoch)
    return "Times are day numbers, and every day is a working day. Give the date of day 0 to plan with dates.";
  const start = `Day 0 is ${dayText(0, epoch)}.`;
  if (!calendar) return `${start} Every day is a working day.`;
  const holidays = (calendar.holidays ?? []).toSorted();
  const named = holidays.slice(0, MOST_NAMED).map((date) => dayText(dayOf(date, epoch), epoch));
  const rest = holidays.length > MOST_NAMED ? ` and ${holidays.length - MOST_NAMED} more` : "";
  const except = holidays.length
    ? `, but for ${counted(holidays.length, "holiday")}: ${named.join(", ")}${rest}`
    : "";
  return `${start} Work is done ${weekText(workingWeek(calendar))}${except}. Durations and lags count working days.`;
}

function weekText(week) {
  const days = [...new Set(week)].sort();
  const names = days.map((day) => WEEKDAYS[day - 1]);
  const isRun = days.length > 2 && days.at(-1) - days[0] === days.length - 1;
  return isRun ? `from ${names[0]} to ${names.at(-1)}` : `on ${new Intl.ListFormat("en-GB").format(names)}`;
}

// The network is read anew, and written only if nobody has changed it since.
async function editCalendar(networkId) {
  const response = await send("GET", `networks/${networkId}`);
  const stored = await response.json();
  const week = workingWeek(stored.calendar);
  const worked = Object.fromEntries(WEEKDAYS.map((name, index) => [name, week.includes(index + 1)]));
  const epoch = h("input", { type: "date", value: stored.epoch ?? "" });
  const holidays = h("textarea", {
    rows: 4,
    placeholder: "2027-12-25",
    value: (stored.calendar?.holidays ?? []).join("\n"),
  });
  const changed = () => {
    const calendar = {
      working_days: WEEKDAYS.flatMap((name, index) => (worked[name] ? [index + 1] : [])),
      holidays: holidays.value.split(/[\s,;]+/).filter(Boolean),
    };
    const hasDaysOff = calendar.working_days.length < WEEKDAYS.length || calendar.holidays.length > 0;
    const slip = calendar.holidays.find((date) => !isDate(date));
    if (slip) throw new Error(`The holiday "${slip}" is not a date such as 2027-12-25.`);
    if (!calendar.working_days.length) throw new Error("Tick at least one working day.");
    if (hasDaysOff && !epoch.value) throw new Error("Days off need the date of day 0.");
    return { ...stored, epoch: epoch.value || undefined, calendar: hasDaysOff ? calendar : undefined };
  };
  return ask({
    title: "Calendar",
    content: [
      h(
        "p",
        { class: "muted" },
        "It belongs to the network, and holds for all later selections and repairs.",
      ),
      field("Date of day 0", { pointer: "/epoch" }, epoch),
      h(
        "div",
        { class: "fields week", role: "group", "aria-label": "Working days" },
        WEEKDAYS.map((name) => flagField(name, place(worked, "/calendar", name))),
      ),
      field("Holidays, one date on each line", { pointer: "/calendar/holidays" }, holidays),
    ],
    confirm: "Save the calendar",
    onConfirm: () =>
      send("PUT", `networks/${networkId}`, { body: changed(), onlyIf: response.headers.get("ETag") }),
  });
}

// The browser would read 30 February as a day in March.
function isDate(text) {
  return new Date(text).toJSON()?.slice(0, 10) === text;
}
