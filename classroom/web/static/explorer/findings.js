// The verdict, its checks and the notes. The analysis explains them at length, but only in
// English, so every other catalogue gets a sentence for each check and its verdict.

import { byId, h, setText, setup } from "../common.js";
import { say } from "../words.js";
import { SIGNS } from "./trial.js";

const { in_english: inEnglish } = setup();
const TONES = { pass: "good", fail: "bad", inconclusive: "" };
const VERDICTS = { pass: say("Pass"), fail: say("Fail"), inconclusive: say("Inconclusive") };
const HEADLINES = {
  pass: say("The market did what the theory predicts, within the tolerances."),
  fail: say("The market did not do what the theory predicts."),
  inconclusive: say("These rounds neither confirm the theory nor rule it out."),
};
const CHECKS = {
  "self-selection": {
    title: say("Self-selection."),
    pass: say("Each type took its own option often enough."),
    fail: say("Some type took another option too often."),
  },
  "realised utility": {
    title: say("Realised utility."),
    pass: say("The users served were as predicted, within the tolerance."),
    fail: say("The users served were not as predicted."),
  },
  "incentive compatibility": {
    title: say("Incentive compatibility."),
    pass: say("No type could have gained more than the tolerance by choosing another option."),
    fail: say("Some type would have gained by choosing another option."),
  },
  "individual rationality": {
    title: say("Individual rationality."),
    pass: say("No type could have gained more than the tolerance by staying out."),
    fail: say("Some type would have gained by staying out."),
  },
  "revenue and welfare": {
    title: say("Revenue and welfare."),
    pass: say("Both were as predicted, within the tolerance."),
    fail: say("At least one of them was not as predicted."),
  },
};

const verdictText = (verdict) => `${SIGNS[verdict]} ${VERDICTS[verdict]}`;

export function showFindings(view) {
  const { result, played } = view;
  const verdict = result?.summary.verdict;
  const waiting = played ? say("Warming up") : say("No verdict yet");
  setText(byId("verdict"), verdict ? verdictText(verdict) : waiting);
  byId("verdict").className = `badge ${TONES[verdict] ?? "quiet"}`;
  const headline = inEnglish ? result?.sentence : HEADLINES[verdict];
  setText(byId("sentence"), headline ?? say("Play some rounds to test the menu."));
  byId("checks").replaceChildren(...(result?.summary.checks ?? []).map(checkItem));
  byId("notes").replaceChildren(...[...new Set(notesOf(view))].map((note) => h("li", {}, note)));
}

function checkItem({ name, verdict, message, applies }) {
  const open = applies ? say("These rounds do not settle it.") : say("This check does not apply to this market.");
  return h("li", {}, h("span", { class: `badge ${applies ? TONES[verdict] : "quiet"}` }, applies ? verdictText(verdict) : say("Not applicable")), " ",
    h("b", {}, CHECKS[name].title), " ", inEnglish ? message : CHECKS[name][verdict] ?? open);
}

function notesOf({ notes, result, types, menu }) {
  const said = [...notes];
  if (inEnglish) said.push(...(result?.summary.notes ?? []));
  else {
    if (types.length && menu.length === 1) said.push(say("The optimal menu sells nothing in this market."));
    if (result?.summary.orders_refused) said.push(say("Some orders were refused, because the channels or a quota ran out."));
  }
  if (result) said.push(say("To quote a verdict, choose the number of rounds first and play them all. Stopping at the first pass overstates the confidence."));
  return said;
}
