// The box beside the pointer, which gives the numbers of the cell under it.

import { varyingAxes } from "../data/layer.js";
import { clamp, formatNumber, indexOfNearest } from "../data/numbers.js";
import { symbolOf } from "../data/phrases.js";
import { byId, element, phraseElement } from "./elements.js";
import { rowsOfMeasures } from "./values.js";

const GAP_TO_POINTER = 14; // This is in pixels.
// A filled bin counts as pointed at within this part of the range of the share.
const REACH_OF_POINTER = 0.01;
const BIN_EDGE_DIGITS = 6;

export function hideTooltip() {
  byId("tooltip").hidden = true;
}

/** Show the numbers at a place of a scene. If the pointer is over a share, count the samples there too. */
export function showTooltip(pointer, scene, place, share) {
  const { base, quantity } = scene;
  const axisNames = varyingAxes.map((axis) => axis.name);
  const lines = [base.equations(axisNames, place)];
  if (share !== undefined && 0 <= share && share <= 1) {
    lines.push(samplesNear(scene, place, share));
  }
  for (const { label, texts } of rowsOfMeasures([base], quantity, place)) {
    lines.push([...label, `: ${texts[0]}`]);
  }

  const tooltip = byId("tooltip");
  tooltip.replaceChildren(...lines.map((line) => element("div", {}, phraseElement(line))));
  tooltip.hidden = false;
  const { clientWidth, clientHeight } = document.documentElement;
  tooltip.style.left = `${besidePointer(pointer.clientX, tooltip.offsetWidth, clientWidth)}px`;
  tooltip.style.top = `${besidePointer(pointer.clientY, tooltip.offsetHeight, clientHeight)}px`;
}

/**
 * Where a box of some size begins, along one direction: after the pointer if it fits there, or else before.
 */
function besidePointer(pointerPosition, size, room) {
  const after = pointerPosition + GAP_TO_POINTER;
  return after + size < room ? after : Math.max(pointerPosition - GAP_TO_POINTER - size, 0);
}

/**
 * A phrase with the count of the bin at a share. A pixel covers several bins, so a filled one is preferred.
 */
function samplesNear({ base, quantity, shareRange }, place, share) {
  const { bins, counts, totalCount } = base.histogramOf(quantity, base.cellAt(place));
  const { binWidth } = base;
  const [low, high] = shareRange;
  const reach = Math.max(REACH_OF_POINTER * (high - low), base.resolutionAt(place) / 2);
  const nearestFilled = indexOfNearest(bins, share / binWidth - 0.5);

  let bin = Math.floor(share / binWidth);
  let count = 0;
  if (Math.abs(base.shareOf(bins[nearestFilled]) - share) <= reach) {
    bin = bins[nearestFilled];
    count = counts[nearestFilled];
  }
  const [from, to] = [bin, bin + 1].map((edge) =>
    formatNumber(clamp(edge * binWidth, 0, 1), BIN_EDGE_DIGITS),
  );
  return [...symbolOf(quantity), ` from ${from} to ${to}: ${count} of ${totalCount} samples`];
}
