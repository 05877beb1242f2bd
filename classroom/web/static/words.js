// Sentences and numbers in the page's language. These mirror classroom/language/words.py.

const { messages, plurals, groups } = JSON.parse(document.getElementById("words").textContent);
const language = document.documentElement.lang;
const digits = new Intl.NumberFormat(language, { numberingSystem: "latn", useGrouping: groups });

export const number = (value) => digits.format(value || 0).replace("-", "−");
export const signed = (value) => (value > 0 ? "+" : "") + number(value);
export const percent = (value) => say("{number}%", { number: value });
export const either = (choices) => new Intl.ListFormat(language, { type: "disjunction" }).format(choices);

export function say(english, values = {}) {
  return filled(messages[english]?.[0] ?? english, values);
}

/** The form that suits `count`, which also fills the gap {count}. */
export function sayCount(singular, plural, count, values = {}) {
  const size = Number.isInteger(count) ? Math.abs(count) : 2;
  const form = plurals[size < plurals.length ? size : 100 + (size % 100)];
  return filled(messages[singular]?.[form] ?? (count === 1 ? singular : plural), { ...values, count });
}

function filled(text, values) {
  return text.replace(/\{(\w+)\}/g, (_, name) => (typeof values[name] === "number" ? number(values[name]) : values[name]));
}
