// Puts an answer on the screen: the charts, the verdict and the words.

import { byId, setText, table } from "../common.js";
import { number, percent, say, sayCount } from "../words.js";
import { showFindings } from "./findings.js";
import { fixed, loadName } from "./numbers.js";
import { drawMap, drawMenu, drawProfits, drawWelfare } from "./theory.js";
import { drawIntervals, drawOperators } from "./trial.js";

const MOST_NAMED = 2;

export function draw(view, knobs) {
  const { map, played } = view;
  byId("map-panel").hidden = !map;
  setText(byId("map-aside"), map ? say("from {height} m", { height: Math.round(map.height_m) }) : "");
  setText(byId("menu-aside"), sales(view, knobs));
  setText(byId("round"), say("Round {round} of {rounds}", { round: played, rounds: knobs.rounds }));
  Object.assign(byId("progress"), { max: knobs.rounds, value: played });
  showDefectors(view);
  showFindings(view);
  showNumbers(view);
  if (map) drawMap(map);
  for (const chart of [drawMenu, drawProfits, drawWelfare, drawOperators, drawIntervals]) chart(view);
}

function sales({ channels_sold: sold, mbs_load: load }, knobs) {
  if (knobs.mbs_load !== null) return sayCount("sells {sold} of {count} channel", "sells {sold} of {count} channels", knobs.channels, { sold });
  return sayCount("sells {sold} of {count} channel, at load {load}", "sells {sold} of {count} channels, at load {load}", knobs.channels, { sold, load });
}

function showDefectors({ curves, menu, remark }) {
  const defectors = curves.filter(({ own, best }) => own !== best);
  const said = [sayCount("{count} type would switch.", "{count} types would switch.", defectors.length),
    ...defectors.slice(0, MOST_NAMED).map((curve) => defection(curve, menu))];
  setText(byId("defectors"), defectors.length ? said.join(" ") : remark ?? say("Nobody expects to gain by switching to another option."));
  byId("defectors").className = `notice ${defectors.length ? "bad" : "quiet"}`;
}

function defection({ load, own, best }, menu) {
  const values = { load: loadName(load), own: menu[own].channels };
  if (!best) return say("Load {load} stays out.", values);
  return sayCount("Load {load} takes {count} channel, not {own}.", "Load {load} takes {count} channels, not {own}.", menu[best].channels, values);
}

function showNumbers({ types, result }) {
  const headers = [say("Load"), say("Count"), say("Channels"), say("Price"), say("Profit"),
    say("Predicted utility"), say("Realised"), say("Interval"), say("Chose own option")];
  const rows = types.map(({ load, count, channels, quota, price, profit, utility, row }, t) => {
    const seen = result?.summary.types[row ?? t];
    const [low, high] = seen?.utility_interval?.map((end) => fixed(end, 3)) ?? [];
    return [loadName(load), number(count), quota ? say("{channels} (quota {quota})", { channels, quota }) : number(channels),
      fixed(price, 3), fixed(profit, 3), fixed(seen?.predicted_utility ?? utility, 3),
      low ? fixed(seen.realised_utility, 3) : "–",
      low ? say("{low} to {high}", { low, high }) : "–",
      seen ? percent(fixed(100 * seen.own_option_share, 1)) : "–"];
  });
  byId("numbers").replaceChildren(table({}, say("In users per tick, for one operator that holds its own option"), headers, rows));
}
