// The instructor's page for one homework.

import { deleteFor, offerZones, onAction, reload } from "./actions.js";
import { byId, onSubmit, request, setup } from "./common.js";

const api = `/api/teach/${setup().code}`;

offerZones(byId("deadline"));
onSubmit(byId("deadline"), (fields) => request(`${api}/deadline`, Object.fromEntries(fields)).then(reload));
onAction({
  restart: ({ student, name }) =>
    confirm(`Discard what ${name} has played, and let them start in a new market?`) &&
    request(`${api}/restart`, { student }).then(reload),
  delete: () => deleteFor("this homework and its results", `${api}/delete`),
});
