// The instructor's page for one class.

import { askExtraTime, deleteFor, onAction, reload } from "./actions.js";
import { byId, counted, h, onSubmit, request, setText, setup } from "./common.js";

const api = `/api/teach/class/${setup().code}`;
const roster = byId("roster");
const tell = (name, { personal_code }) => alert(`The personal code of ${name} is ${personal_code}`);

onSubmit(byId("terms"), (fields) =>
  request(api, { action: "terms", entry: fields.get("entry"), joining: fields.has("joining") }).then(reload));

function upload(options) {
  const [file] = roster.elements.file.files;
  return request(`${api}/roster?${new URLSearchParams({ name: file.name, ...options })}`, file);
}

let previews = 0;

/** Show what would be taken from the file, so that a wrong column is seen before it counts. */
async function preview(options) {
  const turn = ++previews;
  setText(roster.querySelector("[role=alert]"), "");
  byId("found").replaceChildren();
  try {
    const { columns, id_column, students, count, others, notes } = await upload({ preview: true, ...options });
    if (turn !== previews) return; // another file or column has been chosen since
    roster.elements.id_column.replaceChildren(...columns.map((name, value) => h("option", { value }, name)));
    roster.elements.id_column.value = id_column;
    const examples = students.map((student) => student.join(" ").trim()).join("; ");
    const lines = [
      count ? `${counted(count, "student")}: ${examples}${count > students.length ? "; …" : ""}` : "Choose the column.",
      count && others && `Not in this file, but staying in the class: ${counted(others, "student")}.`,
      ...notes,
    ];
    byId("found").append(...lines.filter(Boolean).map((line) => h("p", {}, line)));
    byId("preview").hidden = false;
  } catch (error) {
    if (turn === previews) setText(roster.querySelector("[role=alert]"), error.message);
  }
}

function previewFile() {
  byId("preview").hidden = true;
  if (roster.elements.file.files.length) preview({});
}

previewFile(); // in case it was chosen before this script came
roster.elements.file.addEventListener("change", previewFile);
roster.elements.id_column.addEventListener("change", ({ target }) => preview({ id_column: target.value }));
onSubmit(roster, (fields) => upload({ id_column: fields.get("id_column"), entry: fields.get("entry") }).then(reload));

onAction({
  show_code: async ({ student, name }) => tell(name, await request(api, { action: "show_code", student })),
  async reset({ student, name }) {
    if (!confirm(`Sign ${name} out everywhere, and replace their code? Their results stay.`)) return;
    tell(name, await request(api, { action: "reset", student }));
    reload();
  },
  extra_time({ student, name, percent: now }) {
    const percent = askExtraTime(name, now);
    return percent !== null && request(api, { action: "extra_time", student, percent }).then(reload);
  },
  identify({ student, name }) {
    const student_id = prompt(`The student ID of ${name}`);
    return student_id && request(api, { action: "identify", student, student_id }).then(reload);
  },
  remove: ({ student, name }) =>
    confirm(`Remove ${name} from the class, with their homework?`) && request(api, { action: "remove", student }).then(reload),
  remove_idle: () =>
    confirm("Remove everyone who is on no roster and has not played?") && request(api, { action: "remove_idle" }).then(reload),
  delete: () => deleteFor("this class, with its students, games and grades", api, { action: "delete" }),
});
