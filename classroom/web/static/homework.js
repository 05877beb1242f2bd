// The instructor's page for one homework.

import { deleteFor, offerName, offerZones, onAction, reload } from "./actions.js";
import { byId, h, onSubmit, request, setup } from "./common.js";

const api = `/api/teach/${setup().code}`;
const form = byId("deadline");

offerName(setup().code);
offerZones(form);
byId("cancel").addEventListener("click", reload);
onSubmit(form, (fields) => request(`${api}/deadline`, Object.fromEntries(fields)).then(reload));
onAction({
  extend({ student, name }) {
    Object.assign(form.elements.student, { value: student, disabled: false });
    byId("whose").replaceChildren("For ", h("b", {}, h("bdi", {}, name)), " alone.");
    byId("cancel").hidden = false;
    form.elements.local.focus();
  },
  restart: ({ student, name }) =>
    confirm(`Discard what ${name} has played, and let them start in a new market?`) &&
    request(`${api}/restart`, { student }).then(reload),
  delete: () => deleteFor("this homework and its results", `${api}/delete`),
});
