// Reads a number as a student typed it, on a keyboard of any language.

const DIGIT = /\p{Nd}/u;

/**
 * The whole number that was typed, or NaN. A number input would drop the comma from "282,5", and
 * no separator means the same everywhere, so the boxes take text and only digits will do.
 */
export function wholeNumber(text) {
  const digits = [...text.replace(/\p{Cf}/gu, "").trim()]; // some keyboards add marks of direction
  if (!digits.length || !digits.every((digit) => DIGIT.test(digit))) return NaN;
  return Number(digits.map(digitValue).join(""));
}

/** Unicode keeps each script's digits in a run from 0 to 9. */
function digitValue(digit) {
  let first = digit.codePointAt(0);
  while (DIGIT.test(String.fromCodePoint(first - 1))) first--;
  return (digit.codePointAt(0) - first) % 10;
}
