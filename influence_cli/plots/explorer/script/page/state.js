// What the reader has chosen. Every control changes it through `changeState`, and all else follows from it.

import { bases, layers } from "../data/layer.js";
import { measuresOf } from "../data/measures.js";

const NARROWEST_SHARE_RANGE = 1e-6;

export const state = {
  place: {}, // This is the chosen cell, with a value for each parameter.
  words: {}, // This has a word for each axis of words, such as { design: "D-F" }.
  across: undefined, // This and the next name the axes of the map. A result may have too few for them.
  up: undefined,
  measureName: "",
  quantity: "", // This is "rho" or "phi".
  shareRange: [0, 1],
};

const refreshers = [];
const redrawers = [];

/** Have a function called whenever the texts and controls must be brought up to date. */
export function onRefresh(refresher) {
  refreshers.push(refresher);
}

/**
 * Have a function called whenever the pictures must be drawn again. That is done after all texts have
 * changed, because a picture asks for its size, and each such question after a change makes the browser lay
 * out the page.
 */
export function onRedraw(redrawer) {
  redrawers.push(redrawer);
}

export function refresh() {
  for (const update of [...refreshers, ...redrawers]) {
    update();
  }
}

/** Change some parts of the state, and refresh the page. `place` and `words` need only name what changes. */
export async function changeState(changes) {
  const quantity = changes.quantity ?? state.quantity;
  if (!layers.every((layer) => layer.histograms.has(quantity))) {
    await Promise.all(layers.map((layer) => layer.loadHistograms(quantity)));
  }
  const words = { ...state.words, ...changes.words };
  const place = baseOf(words).nearestPlace({ ...state.place, ...changes.place });
  Object.assign(state, changes, { words, place });
  refresh();
}

/** Why two numbers cannot be the range of the share. The answer is empty if they can. */
export function faultOfShareRange([low, high]) {
  if (!Number.isFinite(low) || !Number.isFinite(high)) {
    return "Both ends must be numbers.";
  }
  if (Math.min(low, high) < 0 || Math.max(low, high) > 1) {
    return "A share lies between 0 and 1.";
  }
  if (low >= high) {
    return "The first number must be below the second.";
  }
  if (high - low < NARROWEST_SHARE_RANGE) {
    return `The ends must be at least ${NARROWEST_SHARE_RANGE} apart.`;
  }
  return "";
}

function baseOf(words) {
  return bases.find((base) => Object.keys(words).every((name) => base.words[name] === words[name]));
}

/**
 * A scene is all that a picture needs to know: the state, with its measure, its base, and the theories over
 * that base. `otherWords` asks for another base than the chosen one, such as that of another design.
 */
export function currentScene(otherWords = {}) {
  const base = baseOf({ ...state.words, ...otherWords });
  return {
    base,
    theories: base.theoryNumbers.map((number) => layers[number]),
    place: state.place,
    measure: measuresOf(state.quantity).find((measure) => measure.name === state.measureName),
    quantity: state.quantity,
    shareRange: state.shareRange,
  };
}
