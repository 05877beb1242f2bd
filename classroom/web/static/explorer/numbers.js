// Decimals as the page's language writes them, and as a visitor types them.

import { number, say } from "../words.js";

const format = (options) => new Intl.NumberFormat(document.documentElement.lang, { numberingSystem: "latn", useGrouping: false, ...options });
const FIXED = [0, 1, 2, 3].map((digits) => format({ minimumFractionDigits: digits, maximumFractionDigits: digits }));
const BRIEF = format({ maximumSignificantDigits: 3 });
const COMMA_GROUPS = number(1000) === "1,000";

export const fixed = (value, digits = 2) => FIXED[digits].format(Number(value.toFixed(digits)) || 0).replace("-", "−");
export const brief = (value) => BRIEF.format(value || 0).replace("-", "−");
export const loadName = (load) => number(Number(load.toFixed(load < 1 ? 2 : 1)));

/**
 * The number in a box, or NaN. A number input would read "2,5" as 25, so decimals are typed as
 * text, with a point or a comma. Where "1,000" is a thousand, it is refused as ambiguous.
 */
export function typedIn(box) {
  const text = box.value.normalize("NFKC").trim().replace("。", ".");
  if (!/^(\d+[.,]?\d*|[.,]\d+)$/.test(text) || (COMMA_GROUPS && /^[1-9]\d*,\d{3}$/.test(text))) return NaN;
  return Number(text.replace(",", "."));
}

/** What is wrong with a box, or "". The box is marked for the eye and for a screen reader. */
export function faultOf(box, [least, most]) {
  const value = typedIn(box);
  const isWhole = box.inputMode !== "decimal";
  const fits = value >= least && value <= most && (!isWhole || Number.isInteger(value));
  const isValid = fits || (!box.required && !box.value.trim());
  box.ariaInvalid = String(!isValid);
  if (isValid) return "";
  const values = { name: box.ariaLabel ?? box.labels[0].textContent.trim(), least, most: fixed(most, 0) };
  if (isWhole) return say("{name} must be a whole number from {least} to {most}.", values);
  return say("{name} must be a number from {least} to {most}.", values);
}
