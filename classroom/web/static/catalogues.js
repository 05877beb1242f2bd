// The instructor's form that loads a catalogue, or deletes one.

import { byId, h, onSubmit, request, setText } from "./common.js";

const form = byId("catalogues").querySelector("form");
const choices = byId("new").elements.language;
const MOST_NOTES = 20;

// An instructor teaches in one language for a term, so the form remembers it.
const remember = () => localStorage.setItem("language", choices.value);
const isOffered = (language) => [...choices.options].some(({ value }) => value === language);
if (isOffered(localStorage.getItem("language"))) choices.value = localStorage.getItem("language");
choices.addEventListener("change", remember);

onSubmit(form, async (fields) => {
  const file = fields.get("file");
  byId("loaded").replaceChildren();
  const { language, translated, sentences, notes } = await request(`/api/teach/catalogue?${new URLSearchParams({ name: file.name })}`, file);
  if (!isOffered(language)) choices.add(new Option(language, language));
  choices.value = language;
  remember();
  const lines = [
    `${language} is loaded, and chosen for your next games. It has ${translated} of the ${sentences} sentences.`,
    ...notes.slice(0, MOST_NOTES),
    notes.length > MOST_NOTES && `And ${notes.length - MOST_NOTES} more.`,
  ];
  byId("loaded").append(...lines.filter(Boolean).map((line) => h("p", {}, line)));
});

for (const button of document.querySelectorAll("[data-catalogue]")) {
  const name = button.dataset.catalogue;
  button.addEventListener("click", () => {
    if (!confirm(`Delete ${name} from the server?`)) return;
    request("/api/teach/catalogue/delete", { name })
      .then(() => location.reload(), (error) => setText(form.querySelector("[role=alert]"), error.message));
  });
}
