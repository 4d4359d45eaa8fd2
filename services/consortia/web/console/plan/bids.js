// The bids for one activity. Where there are any, only the bidders are candidates.

import { h } from "../common/dom.js";
import { amountField } from "../ui/amounts.js";
import { choiceField, numberField, place } from "../ui/fields.js";
import { editableRows } from "../ui/rows.js";

export function bidRows(plan, activity, pointer) {
  const { network } = plan;
  const suppliers = () => network.suppliers.get(activity.resource) ?? [];
  // The list joins the activity with its first bid, so that requests without any stay short.
  const bids = activity.bids ?? [];
  const create = () => {
    activity.bids = bids;
    return { company: suppliers().find((id) => bids.every(({ company }) => company !== id)) };
  };
  const fields = (bid, own) => [
    choiceField(
      "Bid from",
      place(bid, own, "company"),
      suppliers().map((id) => [id, network.companyName(id)]),
    ),
    numberField("Price", place(bid, own, "cost"), { placeholder: "As offered" }),
    amountField("Days quoted", place(bid, own, "duration"), { placeholder: "As planned" }),
  ];
  return h(
    "div",
    { class: "bids" },
    editableRows(plan, { items: bids, pointer: `${pointer}/bids`, noun: "bid", create, fields }),
  );
}
