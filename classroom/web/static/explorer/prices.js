// Prices set by hand. Only those travel to the server; the rest keep every digit there.

import { byId, h, setText, setup } from "../common.js";
import { sayCount } from "../words.js";
import { faultOf, fixed, typedIn } from "./numbers.js";

const { ranges } = setup();
const byHand = new Map();
let options = [];
const chosen = () => options.find((option) => option.channels === Number(byId("option").value));

export const handPrices = () => [...byHand].map(([channels, price]) => ({ channels, price }));

/** The menu is about to change, so its options cannot be priced until the new one is shown. */
export function forgetPrices() {
  byHand.clear();
  byId("pricing").inert = true;
}

export function showPrices(prices) {
  const select = byId("option");
  if (String(prices.map((p) => p.channels)) !== String(options.map((p) => p.channels))) {
    const kept = prices.find((p) => p.channels === Number(select.value)) ?? prices[prices.length >> 1];
    select.replaceChildren(...prices.map(({ channels }) =>
      h("option", { value: channels, selected: channels === kept.channels }, sayCount("{count} channel", "{count} channels", channels))));
  }
  options = prices;
  Object.assign(byId("pricing"), { inert: false, disabled: !prices.length });
  showChosen(document.activeElement);
}

export function watchPrices(changed) {
  const set = (price, control) => {
    const { channels, optimal } = chosen();
    if (price === optimal) byHand.delete(channels);
    else byHand.set(channels, price);
    showChosen(control);
    changed();
  };
  byId("option").addEventListener("input", () => showChosen());
  byId("nudge").addEventListener("input", ({ target }) => set(Math.max(0, chosen().optimal + target.valueAsNumber), target));
  byId("price").addEventListener("input", ({ target }) => {
    const fault = faultOf(target, ranges.price);
    setText(byId("price-fault"), fault);
    if (!fault) set(typedIn(target), target);
  });
  byId("price").addEventListener("blur", () => showChosen());
  byId("optimal").addEventListener("click", () => {
    byHand.clear();
    showChosen();
    changed();
  });
}

/** The control that is `inUse` is left as its user has it. */
function showChosen(inUse) {
  const option = chosen();
  if (!option) {
    byId("price").value = "";
    return;
  }
  const price = byHand.get(option.channels) ?? option.optimal;
  if (inUse !== byId("price")) {
    Object.assign(byId("price"), { value: fixed(price, 3), ariaInvalid: "false" });
    setText(byId("price-fault"), "");
  }
  if (inUse !== byId("nudge")) byId("nudge").value = price - option.optimal;
}
