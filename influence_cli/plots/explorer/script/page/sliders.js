// A slider for each swept parameter, and beside it a field in which to type an exact value.

import { varyingAxes } from "../data/layer.js";
import { parseNumber } from "../data/numbers.js";
import { labelOf, plainText } from "../data/phrases.js";
import { byId, element, messageElement, phraseElement } from "./elements.js";
import { changeState, onRefresh, state } from "./state.js";

const FIELD_LETTERS_BEYOND_DIGITS = 2; // They leave room for "0." before the digits.

export function buildSliders() {
  for (const axis of varyingAxes) {
    const label = labelOf(axis.name);
    const message = messageElement();
    const slider = sliderFor(axis);
    const field = fieldFor(axis, message);
    slider.ariaLabel = plainText(label);
    byId("sliders").append(
      element("label", { htmlFor: field.id }, phraseElement(label)),
      slider,
      field,
      message,
    );
  }
}

/**
 * The slider moves along the indices of the axis, so that each step is one cell however uneven the values.
 */
function sliderFor(axis) {
  const slider = element("input", { type: "range", min: 0, max: axis.values.length - 1 });
  slider.addEventListener("input", () => {
    changeState({ place: { [axis.name]: axis.values[slider.valueAsNumber] } });
  });
  onRefresh(() => {
    const value = state.place[axis.name];
    slider.value = axis.indexNearestTo(value);
    slider.ariaValueText = axis.format(value);
  });
  return slider;
}

function fieldFor(axis, message) {
  const field = element("input", {
    type: "text",
    id: `value-${axis.name}`,
    size: axis.digits + FIELD_LETTERS_BEYOND_DIGITS,
    // A phone's keys for decimals may lack the minus sign.
    inputMode: axis.values[0] < 0 ? "text" : "decimal",
    autocomplete: "off",
  });
  let valueInField = null;

  function show(value, remark = "") {
    valueInField = value;
    field.value = axis.format(value);
    message.textContent = remark;
  }

  field.addEventListener("change", () => {
    const text = field.value.trim();
    const typed = parseNumber(text);
    if (Number.isNaN(typed)) {
      show(state.place[axis.name], `“${text}” is not a number.`);
      return;
    }
    const nearest = axis.values[axis.indexNearestTo(typed)];
    const isOnAxis = axis.format(typed) === axis.format(nearest);
    show(nearest, isOnAxis ? "" : `The page has no cell at ${text}, so it shows the nearest.`);
    changeState({ place: { [axis.name]: nearest } });
  });
  onRefresh(() => {
    // A refresh alone must not wipe out what is being typed. A phone causes one when it opens its keyboard.
    if (state.place[axis.name] !== valueInField) {
      show(state.place[axis.name]);
    }
  });
  return field;
}
