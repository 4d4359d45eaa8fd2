// Who is booked when, by the accepted teams of a network.

import { allItems } from "../api.js";
import { periodText } from "../common/calendar.js";
import { h } from "../common/dom.js";
import { counted, figure } from "../common/format.js";
import { lanes, span } from "../common/lanes.js";
import { axisOver, dayTicks } from "../common/scale.js";
import { address } from "../steps.js";
import { card } from "../ui/parts.js";

const MOST_DRAWN = 300;

export async function bookingsCard(network, signal) {
  const bookings = await allItems(`networks/${network.id}/bookings`, { signal });
  if (!bookings.length) return null;
  const name = ({ company }) => network.companyName(company);
  const drawn = bookings
    .sort((a, b) => name(a).localeCompare(name(b)) || a.start - b.start)
    .slice(0, MOST_DRAWN);
  const axis = axisOver(
    drawn.flatMap(({ start, finish }) => [start, finish]),
    0.01,
  );
  const capacities = new Map(
    network.companies.flatMap(({ id, offers }) =>
      offers.map(({ resource, capacity }) => [JSON.stringify([id, resource]), capacity]),
    ),
  );
  const lane = (booking) => {
    const capacity = capacities.get(JSON.stringify([booking.company, booking.resource]));
    const held = `${figure(booking.quantity)}${typeof capacity === "number" ? ` of ${figure(capacity)}` : ""}`;
    const when = periodText(booking, network.epoch, network.calendar);
    return {
      label: h(
        "a",
        { href: address.decision(booking.selection_id) },
        `${booking.project_name || booking.project}: ${booking.activity}`,
      ),
      note: `${booking.resource}, ${when}`,
      summary: `${held}, ${when}`,
      marks: span(axis, booking.start, booking.finish, "work", h("span", null, held)),
    };
  };
  const rows = drawn.flatMap((booking, index) =>
    booking.company === drawn[index - 1]?.company
      ? [lane(booking)]
      : [{ heading: name(booking) }, lane(booking)],
  );
  const rest = bookings.length - drawn.length;
  return card(
    "Who is booked when",
    `The capacity that accepted teams hold. Later selections get only what is left.${rest ? ` ${counted(rest, "more booking")} not shown.` : ""}`,
    h(
      "figure",
      { class: "chart gantt" },
      lanes({ title: "Bookings", axis, ticks: dayTicks(axis, network.epoch), rows }),
    ),
  );
}
