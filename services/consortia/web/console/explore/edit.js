// A company's ratings and offers as a form. Saving makes a new version of the network.

import { send } from "../api.js";
import { h } from "../common/dom.js";
import { amountField, ratingField } from "../ui/amounts.js";
import { ask } from "../ui/dialog.js";
import { numberField, place, textField } from "../ui/fields.js";
import { button } from "../ui/parts.js";
import { editableArea, editableRows } from "../ui/rows.js";

/** Without a `stored` company, it adds one. Gives whether the network was changed. */
export async function editCompany(network, stored) {
  const company = structuredClone(stored ?? { offers: [{}] });
  company.values ??= {};
  const rated = network.criteria.filter(({ on }) => on !== "edge");
  const ratings = (owner, pointer, criteria) =>
    criteria.map((criterion) =>
      ratingField(network, criterion, place(owner.values, `${pointer}/values`, criterion.id)),
    );
  const offerFields = (offer, pointer) => {
    const at = (key) => place(offer, pointer, key);
    const own = rated.filter(({ id }) => Object.hasOwn(offer.values ?? {}, id));
    return [
      textField("Resource", at("resource"), { list: "resources" }),
      amountField("Capacity", at("capacity"), { placeholder: "No limit" }),
      numberField("Fixed cost", at("fixed_cost"), { placeholder: "0" }),
      numberField("Unit cost", at("unit_cost"), { placeholder: "0" }),
      own.length > 0 && h("div", { class: "answers fields" }, ratings(offer, pointer, own)),
    ];
  };
  const offers = editableArea((form) =>
    editableRows(form, {
      items: company.offers,
      pointer: "/offers",
      noun: "offer",
      create: () => ({}),
      fields: offerFields,
    }),
  );
  offers.form.changed();
  const write = (method, body) =>
    send(method, `networks/${network.id}/companies/${encodeURIComponent(company.id)}`, {
      body,
      onlyIf: `"${network.version}"`,
    });
  const save = () => {
    if (!stored) company.id = company.name?.trim();
    if (!company.id) throw new Error("Give the company a name.");
    if (!stored && network.companies.some(({ id }) => id === company.id))
      throw new Error("The network already has this company.");
    return write("PUT", company);
  };
  const remove = async () => {
    const content = h(
      "p",
      null,
      "It leaves the network with its relations. Accepted teams are not repaired.",
    );
    if (
      await ask({
        title: "Remove this company?",
        content,
        confirm: "Remove",
        onConfirm: () => write("DELETE"),
      })
    )
      offers.element.closest("dialog").close("confirmed");
  };
  return ask({
    title: stored ? `Edit ${network.companyName(stored.id)}` : "Add a company",
    isWide: true,
    content: [
      h(
        "div",
        { class: "fields" },
        textField("Name", place(company, "", "name"), { placeholder: company.id }),
        ratings(company, "", rated),
      ),
      h("h3", null, "Offers"),
      offers.element,
      h(
        "datalist",
        { id: "resources" },
        network.resources.map((value) => h("option", { value })),
      ),
      stored && h("p", null, button("Remove this company", remove, "plain")),
    ],
    confirm: "Save",
    onConfirm: save,
  });
}
