// Charts of what the theory says: the menu, the profits, the split of welfare and the map.

import { byId, h } from "../common.js";
import { say, sayCount } from "../words.js";
import { brief, fixed, loadName } from "./numbers.js";
import { ALARM, Plot, box, label, line, trace } from "./plot.js";

export const TYPE_AXIS = say("Type’s load (users per tick)");
export const NOBODY = say("No UAV covers any users");

export function drawMenu({ types, prices }) {
  const said = types.flatMap(({ load, channels, price, quota }) => [
    sayCount("Load {load}: {count} channel at {price}.", "Load {load}: {count} channels at {price}.", channels, { load: loadName(load), price: fixed(price) }),
    quota ? say("Its quota is {quota}.", { quota }) : ""]);
  const plot = new Plot("menu", [say("A chart of the menu."), ...said].filter(Boolean).join(" "), { left: 2.9 });
  const [x, slot] = plot.slots(TYPE_AXIS, types.map((t) => loadName(t.load)));
  const priceWidth = 0.55 * plot.em * Math.max(0, ...types.map((t) => fixed(t.price).length));
  const upright = slot < priceWidth;
  const headroom = Math.min((upright ? priceWidth : 1.2 * plot.em) / plot.height, 0.5);
  const y = plot.yAxis(say("Channels"), 0, Math.max(5, ...types.map((t) => t.channels)) / (1 - headroom));
  const half = Math.min(0.38 * slot, 2.5 * plot.em);
  plot.add(types.map(({ channels, price, colour, quota }, i) => {
    const changed = prices.some((p) => p.channels === channels && p.price !== p.optimal);
    const transform = `translate(${x(i)} ${y(channels) - (upright ? 0.2 : 0.6) * plot.em}) rotate(${upright ? -90 : 0})`;
    const kind = `halo ${upright ? "start" : ""} ${changed ? "alarm strong" : ""}`;
    return [box(x(i) - half, y(0), x(i) + half, y(channels), { fill: colour, class: "mark" }),
      h("text", { transform, class: kind }, channels ? fixed(price) : say("out")),
      quota && label(x(i), y(channels / 2), slot < 4.5 * plot.em ? `≤${quota}` : say("quota {quota}", { quota }), "strong halo")];
  }));
  if (!types.length) plot.note(NOBODY);
}

export function drawProfits({ types, menu, curves }) {
  const plot = new Plot("profit", say("Each type's expected profit from every option. The table under “The numbers” has the profit from its own option."));
  const top = Math.max(0.2, ...curves.flatMap((curve) => curve.profits));
  const lowest = Math.min(-0.25 * top, ...curves.map((c) => 1.3 * Math.min(c.profits[c.own], c.true_profit ?? 0)));
  const widest = Math.max(menu.at(-1).channels, 2);
  const x = plot.xAxis(say("Channels in the option"), -0.03 * widest, 1.05 * widest, Math.min(widest, 8));
  const y = plot.yAxis(say("Users per tick"), lowest, top + (top - lowest) * 0.18);
  const at = ({ profits }, option) => [x(menu[option].channels), y(profits[option])];
  const r = 0.33 * plot.em;
  plot.clipped(curves.map((curve) => h("path", {
    class: "curve mark", stroke: types[curve.type].colour, d: trace(menu.map((_, option) => at(curve, option))),
  })));
  const misled = curves.filter((curve) => curve.true_profit !== null);
  byId("true-law").hidden = !misled.length;
  plot.add(misled.map((curve) => {
    const [[cx, expected], cy] = [at(curve, curve.best), y(curve.true_profit)];
    const pen = { stroke: types[curve.type].colour, "stroke-width": r / 2 };
    return [line(cx, expected, cx, cy, { ...pen, "stroke-dasharray": r / 2 }), h("circle", { cx, cy, r, fill: "#fff", ...pen })];
  }));
  const [written, diamonds, names] = [[], [], []];
  for (const curve of curves.toReversed()) {
    const [[cx, cy], [bx, by]] = [at(curve, curve.own), at(curve, curve.best)];
    const defects = curve.best !== curve.own;
    const diamond = [[bx - 1.4 * r, by], [bx, by - 1.4 * r], [bx + 1.4 * r, by], [bx, by + 1.4 * r]];
    const name = loadName(curve.load);
    const isClear = written.every(([wx, wy]) => Math.abs(wx - cx) > 0.7 * plot.em * name.length || Math.abs(wy - cy) > 0.9 * plot.em);
    if (isClear) written.push([cx, cy]);
    if (defects) diamonds.push(h("path", { class: "defection", d: `${trace(diamond)}Z`, fill: ALARM, stroke: "#fff" }));
    plot.add(defects && line(cx, cy, bx, by, { stroke: ALARM, "stroke-width": 0.8 * r }),
      h("circle", { cx, cy, r, fill: types[curve.type].colour, stroke: "#fff" }));
    if (isClear) names.push(label(cx - 0.5 * plot.em, cy - 0.8 * plot.em, name, `strong halo ${defects ? "alarm" : ""}`));
  }
  plot.add(names, diamonds);
  if (!types.length) plot.note(NOBODY);
}

export function drawWelfare({ informed, predicted, rational, result, curves }) {
  const cause = curves.some(({ own, best }) => own !== best) ? say("If they switch") : say("True demand");
  const rows = [[say("Informed"), informed], [say("Predicted"), predicted], [cause, rational], [say("Realised"), result?.realised]]
    .filter((row) => row[1]);
  const said = rows.map(([name, { revenue, profit }]) =>
    say("{name}: revenue {revenue}, profit {profit}.", { name, revenue: fixed(revenue), profit: fixed(profit) }));
  const plot = new Plot("welfare", [say("A chart of how welfare is split."), ...said].join(" "), { left: 6.8, top: 0.2 });
  // Gains stack to the right of zero, and losses to the left.
  const reach = (side, { revenue, profit }) => side(0, revenue) + side(0, profit);
  const low = Math.min(...rows.map(([, split]) => reach(Math.min, split)));
  const high = Math.max(1, ...rows.map(([, split]) => reach(Math.max, split)));
  const x = plot.xAxis(say("Welfare (users per tick)"), low, high + ((high - low) * 3.6 * plot.em) / plot.width);
  const pitch = plot.height / rows.length;
  const half = Math.min(0.46 * pitch, 0.9 * plot.em);
  plot.add(rows.map(([name, split], i) => {
    const y = plot.top + (i + 0.5) * pitch;
    const part = (kind, from) => {
      const [a, b] = [x(from), x(from + split[kind])];
      return [box(a, y - half, b, y + half, { class: `${kind} mark` }), Math.abs(b - a) > 2.2 * plot.em
        && label((a + b) / 2, y, fixed(split[kind], 1), kind === "revenue" ? "strong light" : "strong")];
    };
    return [label(plot.left - 0.4 * plot.em, y, name, "end"),
      part("revenue", 0), part("profit", split.revenue * split.profit > 0 ? split.revenue : 0),
      label(x(reach(Math.max, split)) + 0.3 * plot.em, y, fixed(split.welfare, 1), "start strong halo")];
  }));
}

export function drawMap({ uavs, radius_m, height_m, area_km2 }) {
  const plot = new Plot("map", say("From {height} m the UAVs cover {area} square kilometres.", { height: Math.round(height_m), area: brief(area_km2) }));
  // The frame grows only when it must, so that regions are seen to swell and shrink within it.
  const furthest = (points) => Math.max(0, ...points.flat().map(Math.abs));
  const frame = radius_m ?? 1.6 * furthest(uavs.map((uav) => uav.at));
  const km = (1.03 * Math.max(frame, furthest(uavs.flatMap((uav) => uav.outlines.flat())))) / 1000;
  const [across, up] = [plot.width, plot.height].map((side) => (km * side) / Math.min(plot.width, plot.height));
  const [x, y] = [plot.xAxis(say("x (km)"), -across, across), plot.yAxis(say("y (km)"), -up, up)];
  for (const axis of plot.svg.querySelectorAll(".zero")) axis.setAttribute("class", "rule");
  const place = ([east, north]) => [x(east / 1000), y(north / 1000)];
  const [[cx, cy], r] = [place([0, 0]), 0.45 * plot.em];
  plot.add(radius_m && h("circle", { cx, cy, r: x(radius_m / 1000) - cx, class: "dashed", opacity: 0.4 }),
    uavs.map(({ outlines, colour }) => outlines.length > 0 && h("path", {
      class: "mark", fill: colour ?? "#9aa5b1", stroke: "#fff", "fill-rule": "evenodd",
      d: outlines.map((outline) => `${trace(outline.map(place))}Z`).join(""),
    })),
    h("path", { d: `${trace([[cx - r, cy + r], [cx, cy - r], [cx + r, cy + r]])}Z`, fill: "#1f2933" }),
    uavs.map(({ at }) => h("circle", { cx: place(at)[0], cy: place(at)[1], r: r / 2, fill: "#fff", stroke: "#1f2933" })),
    uavs.map(({ at, load }) => {
      const [[ux, uy], bearing] = [place(at), Math.atan2(at[1], at[0])];
      return label(ux + 3.4 * r * Math.cos(bearing), uy - 2.4 * r * Math.sin(bearing), loadName(load), "halo");
    }));
}
