// The controls above the panels: the menus, and the two fields for the range of the share.

import { contents } from "../data/contents.js";
import { varyingAxes } from "../data/layer.js";
import { measuresOf } from "../data/measures.js";
import { labelOf, plainText } from "../data/phrases.js";
import { byId, element, messageElement } from "./elements.js";
import { changeState, faultOfShareRange, onRefresh, state } from "./state.js";

const SHARE_FIELD_STEP = 0.05;

export function buildControls() {
  for (const { name, label, words } of contents.wordAxes) {
    addMenu({
      id: `words-${name}`,
      label,
      options: words.map((word) => ({ value: word, text: word })),
      chosen: () => state.words[name],
      choose: (word) => changeState({ words: { [name]: word } }),
    });
  }
  if (varyingAxes.length > 0) {
    addMenu({
      id: "measure",
      label: varyingAxes.length > 1 ? "Colour by" : "Curve of",
      options: measuresOf(contents.quantities[0]).map(({ name, menuText }) => ({
        value: name,
        text: menuText,
      })),
      chosen: () => state.measureName,
      choose: (measureName) => changeState({ measureName }),
    });
  }
  if (varyingAxes.length > 2) {
    addAxisMenu("across", "Across", "up");
    addAxisMenu("up", "Up", "across");
  }
  addMenu({
    id: "quantity",
    label: "Show",
    options: contents.quantities.map(optionForName),
    chosen: () => state.quantity,
    choose: (quantity) => changeState({ quantity }),
  });
  addShareFields();
}

/** Add a menu, unless there is nothing to choose. `chosen` reads its value from the state. */
function addMenu({ id, label, options, chosen, choose }) {
  if (options.length < 2) {
    return;
  }
  const menu = element(
    "select",
    { id },
    ...options.map(({ value, text }) => element("option", { value }, text)),
  );
  menu.addEventListener("change", () => choose(menu.value));
  onRefresh(() => {
    menu.value = chosen();
  });
  byId("controls").append(element("label", {}, label, menu));
}

function optionForName(name) {
  return { value: name, text: plainText(labelOf(name)) };
}

/** Add the menu for one side of the map. Choosing the axis that the other side has swaps the two. */
function addAxisMenu(side, label, otherSide) {
  function choose(name) {
    const otherName = name === state[otherSide] ? state[side] : state[otherSide];
    changeState({ [side]: name, [otherSide]: otherName });
  }
  const options = varyingAxes.map((axis) => optionForName(axis.name));
  addMenu({ id: side, label, options, chosen: () => state[side], choose });
}

/**
 * Add the fields for the two ends of the share. A pair that is refused stays in them, since the reader may be
 * about to change the other end too.
 */
function addShareFields() {
  const fields = [shareField("lowest"), shareField("highest")];
  const message = messageElement();
  let rangeInFields = null;

  function report(fault) {
    const [low, high] = state.shareRange;
    message.textContent = fault ? `${fault} The page still shows ${low} to ${high}.` : "";
    for (const field of fields) {
      field.ariaInvalid = String(Boolean(fault));
    }
  }

  function followFields() {
    const shareRange = fields.map((field) => field.valueAsNumber);
    const fault = faultOfShareRange(shareRange);
    report(fault);
    if (!fault) {
      rangeInFields = shareRange;
      changeState({ shareRange });
    }
  }

  for (const field of fields) {
    field.addEventListener("change", followFields);
  }
  onRefresh(() => {
    if (state.shareRange !== rangeInFields) {
      rangeInFields = state.shareRange;
      [fields[0].value, fields[1].value] = rangeInFields;
      report("");
    }
  });
  byId("controls").append(element("label", {}, "Share from", fields[0], "to", fields[1]), message);
}

function shareField(end) {
  const limits = { min: 0, max: 1, step: SHARE_FIELD_STEP };
  return element("input", { type: "number", id: end, ariaLabel: `${end} share shown`, ...limits });
}
