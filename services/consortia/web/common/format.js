// Numbers, days and names in words. They read as they do in the API's own sentences.

const DAY = 86_400_000;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const TWO_DECIMALS = { minimumFractionDigits: 2, maximumFractionDigits: 2, roundingMode: "halfEven" };

/** With thousands separated, the whole part in full, and otherwise about this many digits. */
export function figure(number, digits = 4) {
  if (Math.abs(number) < 1e-9) return "0";
  const decimals = Math.max(digits - 1 - Math.floor(Math.log10(Math.abs(number))), 0);
  return number.toLocaleString("en-US", { maximumFractionDigits: decimals, roundingMode: "halfEven" });
}

/** A sum of money: as `figure`, but where that shows a fraction, with both digits of the cents. */
export function amount(number, digits = 4) {
  const text = figure(number, digits);
  return text.at(-2) === "." ? number.toLocaleString("en-US", TWO_DECIMALS) : text;
}

/** A share that is neither none nor all never reads as 0% or 100%. */
export function percent(share) {
  if (share > 1e-9 && share < 0.005) return "<1%";
  if (share >= 0.995 && share < 1 - 1e-9) return ">99%";
  return `${Math.round(100 * share)}%`;
}

export function weightText(weight) {
  return `${figure(Math.round(1000 * weight) / 10)}%`;
}

export function counted(number, noun, plural = `${noun}s`) {
  return `${figure(number, 6)} ${number === 1 ? noun : plural}`;
}

/** An objective's value in its criterion's unit or words, short enough for a table. */
export function valueText(objective, value) {
  if (objective.aggregate === "mean" && objective.terms) {
    const place = Math.min(Math.max(value, 0), 1) * (objective.terms.length - 1);
    const term = objective.terms[place % 2 === 0.5 ? Math.floor(place) : Math.round(place)]; // a half goes to the even place
    return Math.abs(place - Math.round(place)) < 1e-9
      ? term
      : `${term} (${value.toLocaleString("en-US", TWO_DECIMALS)})`;
  }
  if (objective.aggregate === "mean" && objective.type === "binary") {
    const share = figure(100 * value, 3);
    return { 0: "no", 100: "yes" }[share] ?? `yes in ${share}% of the work`;
  }
  if (objective.type === "percentage") return `${figure(value, 3)}%`;
  return withUnit((objective.criterion === "total_cost" ? amount : figure)(value), objective.unit);
}

/** Such as "12 days" and "12 EUR", but "$12". */
export function withUnit(number, unit) {
  return ["$", "£", "¥", "€"].includes(unit) ? unit + number : `${number} ${unit ?? ""}`.trimEnd();
}

export function capitalized(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function teamName(id) {
  return id.startsWith("own") ? "Own team" : `Team ${id.replace(/^a(?=\d+$)/, "")}`;
}

/** Gives an alternative's name by its id. `names` are [id, name] pairs, where the alternatives are not teams. */
export function namer(names) {
  const byId = new Map(names);
  return (id) => byId.get(id) ?? teamName(id);
}

/** With each member's quantity, where they are a group. */
export function partnerNames(partners) {
  const amount = (quantity) => (partners.length > 1 ? ` (${figure(quantity, 3)})` : "");
  return partners.map(({ name, company, quantity }) => (name || company) + amount(quantity)).join(", ");
}

/** Such as "A, B and 3 more". `count` is of all, where `names` are only the first. */
export function someOf(names, most, count = names.length) {
  const shown = names.slice(0, count > most ? most - 1 : most);
  return shown.join(", ") + (count > shown.length ? ` and ${count - shown.length} more` : "");
}

export function activityName(work) {
  return work.activity_name || work.activity;
}

/** The date on which a day falls, or null where there is no epoch or the calendar does not reach. */
export function dateOf(day, epoch) {
  const date = new Date(Date.parse(epoch) + Math.floor(day) * DAY);
  return date.getUTCFullYear() >= 1 && date.getUTCFullYear() <= 9999 ? date : null;
}

/** A time of the API, which is a day number or an ISO date, as a day number. */
export function dayOf(time, epoch) {
  return typeof time === "number" ? time : (Date.parse(time) - Date.parse(epoch)) / DAY;
}

export function monthName(date) {
  return MONTHS[date.getUTCMonth()];
}

export function dayText(day, epoch) {
  const date = dateOf(day, epoch);
  return date ? `${date.getUTCDate()} ${monthName(date)} ${date.getUTCFullYear()}` : `day ${figure(day, 3)}`;
}

/** A member of `after`, with all that it leaves out. */
export function linkOf(link) {
  return link?.activity === undefined
    ? { activity: link, type: "FS", lag: 0 }
    : { type: "FS", lag: 0, ...link };
}
