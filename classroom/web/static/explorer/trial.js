// Charts of the simulation: who chose what, the users who came, and the intervals.

import { byId, h, setText } from "../common.js";
import { percent, say } from "../words.js";
import { loadName } from "./numbers.js";
import { ALARM, Plot, box, label, line } from "./plot.js";
import { NOBODY, TYPE_AXIS } from "./theory.js";

export const SIGNS = { pass: "✓", inconclusive: "?", fail: "✗" };
const COLOURS = { pass: "#005a8f", inconclusive: "#52606d", fail: ALARM };
const TICK_MS = 110;
let arriving;

/** The round's last few ticks are shown one after another, until the next round comes. */
export function drawOperators({ operators, types, menu, played }) {
  const strayed = operators.filter((operator) => operator.chosen !== operator.own).length;
  const tally = played && operators.length
    ? say("{some} of {all} chose their own option", { some: operators.length - strayed, all: operators.length }) : "";
  setText(byId("operators-aside"), tally);
  const plot = new Plot("operators", [say("Each operator's channels and users."), tally].join(" "), { left: 2.9 });
  const most = Math.max(1.25 * menu.at(-1).channels, ...types.map(({ load }) => load + 3 * Math.sqrt(load)), 8);
  const y = plot.yAxis(say("Channels, users"), 0, most);
  const [x, slot] = plot.slots(say("Operator (its type’s load)"), operators.map(({ type, load }) => loadName(load ?? types[type].load)));
  const [half, unit] = [Math.min(0.38 * slot, 2 * plot.em), y(0) - y(1)];
  plot.add(operators.map(({ own, chosen, held }, i) => [
    played > 0 && box(x(i) - half, y(0), x(i) + half, y(held), { class: "held mark" }),
    line(x(i) - half, y(own), x(i) + half, y(own), { class: "dashed" }),
    played > 0 && (chosen !== own || held !== chosen)
      && label(x(i), plot.top + 0.4 * plot.em, slot < 4.6 * plot.em ? "✗" : held === chosen ? say("switched") : say("refused"), "alarm strong halo")]));

  // A dashed line with round caps and dashes of no length is a row of dots.
  const dots = (i, from, to, stroke) => to > from && line(x(i), y(from + 0.5), x(i), y(to - 0.4), {
    class: "users", stroke, "stroke-width": Math.min(Math.max(0.9 * unit, 3), half), "stroke-linecap": "round",
    "stroke-dasharray": `0 ${unit}`,
  });
  const crowd = h("g");
  const show = (tick) => {
    crowd.replaceChildren(h("g", {}, operators.map(({ held, users }, i) =>
      [dots(i, 0, Math.min(held, users[tick]), "#10304a"), dots(i, held, users[tick], ALARM)])));
    if (tick + 1 < operators[0].users.length && !matchMedia("(prefers-reduced-motion)").matches) {
      arriving = setTimeout(show, TICK_MS, tick + 1);
    }
  };
  clearTimeout(arriving);
  plot.clipped(crowd);
  if (!operators.length) plot.note(NOBODY);
  else if (played) show(0);
  else plot.note(say("Press Step or Play"));
}

export function drawIntervals({ types, tolerance, result, played }) {
  const rows = types.map(({ row }, t) => result?.summary.types[row ?? t] ?? {}).map((type) => ({
    verdict: type.verdict,
    tolerance: type.tolerance,
    gaps: type.utility_interval && [type.realised_utility, ...type.utility_interval].map((u) => u - type.predicted_utility),
  }));
  setText(byId("intervals-aside"), result ? say("{confidence} intervals", { confidence: percent(100 * result.summary.confidence) }) : "");
  const plot = new Plot("intervals", say("Users served minus the prediction, by type, with confidence intervals. The table under “The numbers” has them."), { left: 4.3, top: 1.2 });
  // The scale follows the estimates and not the intervals, or they would never be seen to close.
  const bands = rows.map((row) => row.tolerance ?? tolerance);
  const reach = Math.max(4 * Math.max(...bands, 0.002), ...rows.map(({ gaps }) => 1.4 * Math.abs(gaps?.[0] ?? 0)));
  const middle = plot.top + plot.height / 2;
  const width = (plot.right - plot.left) / bands.length;
  plot.add(bands.map((each, i) => {
    const band = (each / reach) * (plot.height / 2);
    return box(plot.left + i * width, middle - band, plot.left + (i + 1) * width, middle + band, { class: "tolerance" });
  }));
  const y = plot.yAxis(say("Users per tick"), -reach, reach);
  const [x] = plot.slots(TYPE_AXIS, types.map((type) => loadName(type.load)));
  const r = 0.3 * plot.em;
  plot.clipped(rows.map(({ verdict, gaps }, i) => {
    if (!gaps) return null;
    const [gap, low, high] = gaps.map(y);
    const pen = { stroke: COLOURS[verdict], "stroke-width": 0.6 * r };
    return [line(x(i), low, x(i), high, { ...pen, class: "mark" }),
      [low, high].map((end) => line(x(i) - 1.3 * r, end, x(i) + 1.3 * r, end, pen)),
      h("circle", { cx: x(i), cy: gap, r: 0.8 * r, fill: COLOURS[verdict] })];
  }));
  plot.add(rows.map(({ verdict }, i) => verdict &&
    label(x(i), plot.top - 0.6 * plot.em, SIGNS[verdict], `strong halo ${verdict === "fail" ? "alarm" : ""}`)));
  if (!types.length) plot.note(NOBODY);
  else if (!result) plot.note(played ? say("Warming up") : say("No rounds yet"));
}
