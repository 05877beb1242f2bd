// Steps through slides with the buttons, the arrow keys or a presenter's clicker.

import { byId, setText } from "./common.js";
import { say } from "./words.js";

const slides = [...document.querySelectorAll(".slide")];
const STEPS = { ArrowRight: 1, PageDown: 1, ArrowLeft: -1, PageUp: -1 };
let current = 0;

function move(step) {
  current = Math.min(slides.length - 1, Math.max(0, current + step));
  for (const [index, slide] of slides.entries()) slide.hidden = index !== current;
  byId("back").disabled = current === 0;
  byId("forward").disabled = current === slides.length - 1;
  setText(byId("place"), say("{slide} of {slides}", { slide: current + 1, slides: slides.length }));
  slides[current].querySelector("h1").focus();
}

byId("back").addEventListener("click", () => move(-1));
byId("forward").addEventListener("click", () => move(1));
addEventListener("keydown", (event) => STEPS[event.key] && !event.altKey && move(STEPS[event.key]));
move(0);
