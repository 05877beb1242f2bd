// Scales, axes and marks. A chart is drawn at its size on the screen, so its text is never shrunk.

import { byId, h } from "../common.js";
import { brief } from "./numbers.js";

export const ALARM = "#b34700";
export const label = (x, y, text, kind) => h("text", { x, y, class: kind }, text);
export const line = (x1, y1, x2, y2, attributes) => h("line", { x1, y1, x2, y2, ...attributes });
export const trace = (points) => `M${points.map((point) => point.map((n) => n.toFixed(1))).join("L")}`;

export function box(x1, y1, x2, y2, attributes) {
  const size = { width: Math.abs(x2 - x1), height: Math.abs(y2 - y1) };
  return h("rect", { x: Math.min(x1, x2), y: Math.min(y1, y2), ...size, ...attributes });
}

/** Round numbers from `low` to `high`, and not many more than `most` of them. */
function ticks(low, high, most) {
  const rough = (high - low) / Math.max(most, 2);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

/** The chart in the panel of that name. `add` puts marks on it, and `clipped` within its axes. */
export class Plot {
  constructor(name, description, { left = 3.7, top = 0.6 } = {}) {
    const holder = byId(`${name}-chart`);
    const em = parseFloat(getComputedStyle(holder).fontSize);
    const [width, height] = [Math.max(holder.clientWidth, 10 * em), Math.max(holder.clientHeight, 4 * em)];
    Object.assign(this, { em, left: left * em, right: width - 0.7 * em, top: top * em, bottom: height - 2.4 * em });
    Object.assign(this, { width: this.right - this.left, height: this.bottom - this.top });
    this.svg = h("svg", { width, height, role: "img", "aria-label": description });
    holder.replaceChildren(this.svg);
  }

  add(...marks) {
    this.svg.append(h("g", {}, marks));
  }

  clipped(...marks) {
    const { left: x, top: y, width, height } = this;
    this.add(h("svg", { x, y, width, height, viewBox: `${x} ${y} ${width} ${height}` }, marks));
  }

  note(text) {
    this.add(label((this.left + this.right) / 2, this.top + 0.25 * this.height, text, "title halo"));
  }

  yAxis(title, low, high) {
    const { left, right, em } = this;
    const y = (value) => this.bottom - ((value - low) / (high - low)) * this.height;
    const turned = `translate(${0.55 * em} ${this.top + this.height / 2}) rotate(-90)`;
    this.add(h("text", { class: "title", transform: turned }, title),
      ticks(low, high, this.height / (1.5 * em)).map((value) => [
        line(left, y(value), right, y(value), { class: value ? "rule" : "zero" }),
        label(left - 0.3 * em, y(value), brief(value), "end")]));
    return y;
  }

  xAxis(title, low, high, most = this.width / (3 * this.em)) {
    const x = (value) => this.left + ((value - low) / (high - low)) * this.width;
    const values = ticks(low, high, most);
    this.add(values.map((value) => line(x(value), this.top, x(value), this.bottom, { class: "rule" })));
    this.#below(title, values.map((value) => [x(value), brief(value)]));
    return x;
  }

  /** An equal slot for each name. Where they would collide, only some are written. */
  slots(title, names) {
    const slot = this.width / Math.max(names.length, 1);
    const x = (i) => this.left + (i + 0.5) * slot;
    const every = Math.ceil((Math.max(1, ...names.map((name) => name.length)) * 0.52 * this.em) / slot);
    this.#below(title, names.map((name, i) => [x(i), name]).filter((_, i) => i % every === 0));
    return [x, slot];
  }

  #below(title, names) {
    this.add(names.map(([x, name]) => label(x, this.bottom + 0.7 * this.em, name)),
      label(this.left + this.width / 2, this.bottom + 1.8 * this.em, title, "title"));
  }
}
