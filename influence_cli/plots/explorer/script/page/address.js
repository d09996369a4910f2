// The part of the page's address after #, which keeps the state, so that a bookmark returns to it.

import { contents } from "../data/contents.js";
import { bases, varyingAxes } from "../data/layer.js";
import { measuresOf } from "../data/measures.js";
import { faultOfShareRange, state } from "./state.js";

// The other keys of the address are the names of parameters, and none of those can look like these.
const ADDRESS_KEYS = {
  across: "map-across",
  up: "map-up",
  measureName: "map-colour",
  quantity: "view-quantity",
  shareRange: "view-share",
};

const FIRST_CELL_ALONG_AXIS = 0.75; // The page opens on a cell that lies this far along each axis.
const ADDRESS_DELAY_MS = 100; // Browsers refuse an address that changes many times a second.

let addressTimer;

/** The state that the address gives. Whatever it leaves out or gets wrong takes its default. */
export function stateInAddress() {
  const given = new URLSearchParams(location.hash.slice(1));

  /** The value of a key if it is among the choices, and otherwise the first of them. */
  function oneOf(key, choices) {
    return choices.includes(given.get(key)) ? given.get(key) : choices[0];
  }

  const place = {};
  for (const { name, values } of bases[0].axes) {
    const value = parseFloat(given.get(name));
    place[name] = Number.isFinite(value) ? value : values[Math.floor(FIRST_CELL_ALONG_AXIS * values.length)];
  }
  const words = {};
  for (const wordAxis of contents.wordAxes) {
    words[wordAxis.name] = oneOf(wordAxis.name, wordAxis.words);
  }
  const axisNames = varyingAxes.map((axis) => axis.name);
  const across = oneOf(ADDRESS_KEYS.across, axisNames);
  const otherAxisNames = axisNames.filter((name) => name !== across);
  const quantity = oneOf(ADDRESS_KEYS.quantity, contents.quantities);
  const measureNames = measuresOf(quantity).map((measure) => measure.name);
  const shareRange = (given.get(ADDRESS_KEYS.shareRange) ?? "").split(":", 2).map(parseFloat);
  return {
    place,
    words,
    across,
    up: oneOf(ADDRESS_KEYS.up, otherAxisNames),
    measureName: oneOf(ADDRESS_KEYS.measureName, [contents.firstMeasure, ...measureNames]),
    quantity,
    shareRange: faultOfShareRange(shareRange) ? contents.shareRange : shareRange,
  };
}

/** Put the state into the address, as soon as it has stopped changing. */
export function writeAddressSoon() {
  clearTimeout(addressTimer);
  addressTimer = setTimeout(writeAddress, ADDRESS_DELAY_MS);
}

function writeAddress() {
  const entries = new URLSearchParams();
  for (const { name } of varyingAxes) {
    entries.set(name, state.place[name]);
  }
  for (const [name, word] of Object.entries(state.words)) {
    entries.set(name, word);
  }
  if (varyingAxes.length > 1) {
    entries.set(ADDRESS_KEYS.across, state.across);
    entries.set(ADDRESS_KEYS.up, state.up);
  }
  entries.set(ADDRESS_KEYS.measureName, state.measureName);
  entries.set(ADDRESS_KEYS.quantity, state.quantity);
  entries.set(ADDRESS_KEYS.shareRange, state.shareRange.join(":"));
  const withPlainColons = entries.toString().replaceAll("%3A", ":");
  history.replaceState(null, "", `#${withPlainColons}`);
}
