// The controls of the market: reads them, sets them, and shows those that apply.

import { byId, h, setText, setup } from "../common.js";
import { number, say } from "../words.js";
import { faultOf, typedIn } from "./numbers.js";

const { starts, ranges, most_types: mostTypes, market } = setup();
const NUMBERS = ["channels", "margin", "precision", "rounds", "ticks", "warmup_rounds", "seed"];
const OPTIONAL = ["height_m", "mbs_load", "dispersion", "stay_rounds"];
const WORDS = ["scenario", "objective", "behaviour"];
const COLUMNS = {
  load: (type) => say("Load of type {type}", { type }),
  count: (type) => say("Count of type {type}", { type }),
  actual_load: (type) => say("Actual load of type {type}", { type }),
};
// These have no bearing on the optimal menu, so prices that were set by hand outlast them.
const BESIDE_THE_MENU = ["behaviour", "precision", "rounds", "ticks", "warmup_rounds", "seed", "stay_rounds"];

const start = () => starts[byId("scenario").value];
const numberIn = (id) => byId(id).valueAsNumber;
const rows = () => [...byId("types").rows];

/** The knobs as the server takes them. It throws if a box holds no usable number. */
export function readKnobs() {
  const boxes = [...byId("knobs").querySelectorAll("[type=number], [type=text]")];
  const faults = boxes.map((box) => faultOf(box, ranges[box.name || box.id] ?? ranges.load));
  for (const [index, box] of boxes.entries()) {
    if (faults[index]) box.setAttribute("aria-describedby", "problem");
    else box.removeAttribute("aria-describedby");
  }
  if (faults.some(Boolean)) throw new Error(faults.find(Boolean));
  const { knobs } = start();
  return {
    ...Object.fromEntries([...WORDS.map((id) => [id, byId(id).value]), ...NUMBERS.map((id) => [id, numberIn(id)])]),
    height_m: knobs.height_m && (byId("best").checked ? "best" : numberIn("height_m")),
    mbs_load: byId("cycle").checked ? null : numberIn("mbs_load"),
    dispersion: knobs.dispersion && numberIn("dispersion"),
    known: byId("known").checked,
    stay_rounds: knobs.stay_rounds && numberIn("stay_rounds"),
    learning: byId("learning").checked,
    types: rows().map((row) => Object.fromEntries([...row.querySelectorAll("input")]
      .map((box) => [box.name, box.value.trim() ? typedIn(box) : null]))),
  };
}

/** Move the sliders whose values the server decides: the best height, and the load of the hour. */
export function followView({ map, mbs_load: load }) {
  if (map && byId("best").checked) byId("height_m").value = map.height_m;
  if (byId("cycle").checked) byId("mbs_load").value = load;
  showValues();
}

/** `changed` is told whether the menu may have changed, and whether the scenario was only edited. */
export function watchKnobs(changed) {
  const edited = (menu = true) => {
    showValues();
    changed({ menu, edited: true });
  };
  const restart = () => {
    load(edited);
    history.replaceState(null, "", `#${byId("scenario").value}`);
    for (const link of document.querySelectorAll(".languages a")) link.hash = location.hash;
    changed({ menu: true });
  };
  byId("knobs").addEventListener("submit", (event) => event.preventDefault());
  byId("knobs").addEventListener("input", ({ target: { id, value } }) => {
    if (id === "scenario") return restart();
    if (id === "height_m") byId("best").checked = false;
    if (id === "mbs_load") byId("cycle").checked = false;
    if (id === "learning") { // each manager has the length that suits it
      const { knobs } = starts[byId(id).checked ? "learning-manager" : "open-market"] ?? start();
      for (const key of ["rounds", "ticks"]) byId(key).value = knobs[key];
    }
    if (id === "behaviour") { // a learner should not be judged on its first tries
      const lengths = { estimator: Math.min(1, numberIn("rounds") - 1), bandit: Math.floor(numberIn("rounds") / 3) };
      byId("warmup_rounds").value = lengths[value] || 0;
    }
    edited(!BESIDE_THE_MENU.includes(id));
  });
  byId("add").addEventListener("click", () => {
    const highest = Math.max(0, ...rows().map((row) => typedIn(row.querySelector("input")) || 0));
    byId("types").append(typeRow({ load: Math.min(Math.floor(highest) + 1, ranges.load[1]), count: 1 }, edited));
    rows().at(-1).querySelector("input").focus();
    edited();
  });
  const follow = (otherwise) => {
    const named = Object.hasOwn(starts, location.hash.slice(1)) ? location.hash.slice(1) : otherwise;
    if (!named) return;
    byId("scenario").value = named;
    restart();
  };
  addEventListener("hashchange", () => follow(null));
  follow("light-load" in starts ? "light-load" : Object.keys(starts)[0]); // a game's market is withheld
  if (market) { // the instructor has come back from the form to change it
    byId("channels").value = market.mbs.channels;
    byId("mbs_load").value = market.mbs.load;
    byId("types").replaceChildren(...market.types.map((type) => typeRow(type, edited)));
    edited();
  }
}

function load(edited) {
  const { knobs, about } = start();
  setText(byId("about"), about);
  for (const id of [...WORDS, ...NUMBERS, ...OPTIONAL]) byId(id).value = knobs[id];
  byId("best").checked = knobs.height_m === "best";
  byId("cycle").checked = knobs.mbs_load === null;
  byId("known").checked = knobs.known;
  byId("learning").checked = knobs.learning;
  byId("types").replaceChildren(...knobs.types.map((type) => typeRow(type, edited)));
  showValues();
}

function typeRow(type, edited) {
  const cells = Object.keys(COLUMNS).map((name) => {
    const [min, max] = ranges.count;
    const kind = name === "count" ? { type: "number", min, max } : { type: "text", inputmode: "decimal" };
    const required = name !== "actual_load";
    const value = type[name] && String(type[name]).replace(".", number(0.5)[1]);
    return h("td", {}, h("input", { ...kind, name, value, required, placeholder: !required && say("same") }));
  });
  const remove = () => {
    row.remove();
    edited();
    byId("add").focus();
  };
  const row = h("tr", {}, cells, h("td", {}, h("button", { type: "button", class: "slight", onclick: remove }, "✕")));
  return row;
}

function showValues() {
  const { knobs } = start();
  const applies = {
    height_m: knobs.height_m, best: knobs.height_m, types: knobs.types.length, cycle: knobs.mbs_load === null,
    precision: byId("behaviour").value === "logit", dispersion: knobs.dispersion,
    known: !knobs.dispersion || numberIn("dispersion") > 1, stay_rounds: knobs.stay_rounds, learning: knobs.stay_rounds,
  };
  for (const [id, shown] of Object.entries(applies)) byId(`${id}-knob`).hidden = !shown;
  for (const { id, valueAsNumber: value } of byId("knobs").querySelectorAll("[type=range]")) {
    const height = byId("best").checked ? say("best") : say("{height} m", { height: value });
    const text = { height_m: height, dispersion: value === 1 && say("1 (Poisson)") }[id] || number(value);
    setText(byId(`${id}-value`), text);
    byId(id).ariaValueText = text;
  }
  rows().forEach((row, i, all) => {
    for (const box of row.querySelectorAll("input")) box.ariaLabel = COLUMNS[box.name](i + 1);
    Object.assign(row.querySelector("button"), { ariaLabel: say("Remove type {type}", { type: i + 1 }), disabled: all.length === 1 });
  });
  byId("add").disabled = rows().length >= mostTypes;
}
