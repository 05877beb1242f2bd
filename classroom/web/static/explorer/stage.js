// Puts an answer on the screen: the charts, the verdict and the words.

import { byId, counted, h, number, setText, table } from "../common.js";
import { fixed } from "./plot.js";
import { drawMap, drawMenu, drawProfits, drawWelfare, loadName } from "./theory.js";
import { SIGNS, drawIntervals, drawOperators } from "./trial.js";

const TONES = { pass: "good", fail: "bad", inconclusive: "" };
const MOST_NAMED = 2;
const capital = (text) => text[0].toUpperCase() + text.slice(1);

export function draw(view, knobs) {
  const { map, result, played } = view;
  byId("map-panel").hidden = !map;
  setText(byId("map-aside"), map ? `from ${number(Math.round(map.height_m))} m` : "");
  const load = knobs.mbs_load === null ? `, at load ${number(view.mbs_load)}` : "";
  setText(byId("menu-aside"), `sells ${number(view.channels_sold)} of ${knobs.channels} channels${load}`);
  const warming = played && !result;
  setText(byId("round"), `Round ${number(played)} of ${number(knobs.rounds)}`);
  Object.assign(byId("progress"), { max: knobs.rounds, value: played });
  const verdict = result?.summary.verdict;
  setText(byId("verdict"), verdict ? `${SIGNS[verdict]} ${capital(verdict)}` : warming ? "Warming up" : "No verdict yet");
  byId("verdict").className = `badge ${TONES[verdict] ?? "quiet"}`;
  showDefectors(view);
  showFindings(view);
  if (map) drawMap(map);
  for (const chart of [drawMenu, drawProfits, drawWelfare, drawOperators, drawIntervals]) chart(view);
}

function showDefectors({ curves, menu, remark }) {
  const defectors = curves.filter(({ own, best }) => own !== best);
  const named = defectors.slice(0, MOST_NAMED).map(({ load, own, best }) => {
    const move = best ? `takes ${counted(menu[best].channels, "channel")}` : "stays out";
    return `load ${loadName(load)} ${move}${own && best ? `, not ${menu[own].channels}` : ""}`;
  });
  if (defectors.length > MOST_NAMED) named.push(`and ${defectors.length - MOST_NAMED} more`);
  setText(byId("defectors"), named.length
    ? `${counted(defectors.length, "type")} would switch: ${named.join("; ")}.`
    : remark ?? "Nobody expects to gain by switching to another option.");
  byId("defectors").className = `notice ${named.length ? "bad" : "quiet"}`;
}

function showFindings({ types, result, notes }) {
  const summary = result?.summary;
  setText(byId("sentence"), result?.sentence ?? "Play some rounds to test the menu.");
  byId("checks").replaceChildren(...(summary?.checks ?? []).map(({ name, verdict, message }) =>
    h("li", {}, h("span", { class: `badge ${TONES[verdict]}` }, `${SIGNS[verdict]} ${verdict}`), " ",
      h("b", {}, `${capital(name)}. `), message)));
  const caution = "To quote a verdict, choose the number of rounds first and play them all. Stopping at the first pass overstates the confidence.";
  const lines = new Set([...notes, ...(summary ? [...summary.notes, caution] : [])]);
  byId("notes").replaceChildren(...[...lines].map((note) => h("li", {}, note)));
  const headers = ["Load", "Count", "Channels", "Price", "Profit", "Predicted utility", "Realised", "Interval", "Chose own option"];
  byId("numbers").replaceChildren(table({}, "In users per tick, for one operator that holds its own option", headers, types.map((type, t) => {
    const seen = summary?.types[type.row ?? t];
    return [loadName(type.load), String(type.count), type.quota ? `${type.channels} (quota ${type.quota})` : String(type.channels),
      fixed(type.price, 3), fixed(type.profit, 3),
      fixed(seen?.predicted_utility ?? type.utility, 3),
      seen?.utility_interval ? fixed(seen.realised_utility, 3) : "–",
      seen?.utility_interval?.map((end) => fixed(end, 3)).join(" to ") ?? "–",
      seen ? `${fixed(100 * seen.own_option_share, 1)}%` : "–"];
  })));
}
