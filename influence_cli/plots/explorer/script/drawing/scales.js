// Ranges of values, their ticks, and the scales that turn values into pixels.
//
// A range is what one side of a picture shows. It has a `label`, which is a phrase, and its ends `low` and
// `high`. It may also have a `spacing` other than the linear one, and its own `ticks`, each of which is a
// `value` with its `text`.

import { formatNumber } from "../data/numbers.js";
import { labelOf } from "../data/phrases.js";
import { LINEAR_SPACING } from "../data/spacing.js";

const TICK_DIGITS = 14; // This keeps every digit of a round number, and drops its rounding error.
const ROUND_STEPS = [1, 2, 5, 10]; // A step between ticks is one of these times a power of ten.
const SHORTEST_STEP = 0.8; // A step may be this much shorter than the one that was asked for.
const TICK_TOLERANCE = 1e-9; // A tick that misses the range by this part of a step is still drawn.

/** The range that shows all the values of an axis. */
export function rangeOfAxis(axis) {
  const [low] = axis.spans[0];
  const [, high] = axis.spans.at(-1);
  const range = { label: labelOf(axis.name), low, high, spacing: axis.spacing };
  if (axis.ticks) {
    range.ticks = axis.ticks.map((value) => ({ value, text: axis.format(value) }));
  }
  return range;
}

/** A range with room added at its ends. `below` and `above` are fractions of its width. */
export function withMargins(range, below, above) {
  const width = range.high - range.low;
  return { ...range, low: range.low - below * width, high: range.high + above * width };
}

/** The ticks of a range: its own, or else about as many round values as are asked for. */
export function ticksOf(range, wantedCount) {
  if (range.ticks) {
    return range.ticks;
  }
  return roundValuesIn(range, wantedCount).map((value) => ({
    value,
    text: formatNumber(value, TICK_DIGITS),
  }));
}

function roundValuesIn({ low, high }, wantedCount) {
  const wantedStep = (high - low) / Math.max(wantedCount, 2);
  const power = 10 ** Math.floor(Math.log10(wantedStep));
  const step = power * ROUND_STEPS.find((factor) => factor * power >= SHORTEST_STEP * wantedStep);
  const first = Math.ceil(low / step - TICK_TOLERANCE);
  const last = Math.floor(high / step + TICK_TOLERANCE);
  return Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step);
}

/** The link between the values of a range and a stretch of pixels. */
export class Scale {
  constructor(range, pixelOfLow, pixelOfHigh) {
    this.spacing = range.spacing ?? LINEAR_SPACING;
    this.pixelOfLow = pixelOfLow;
    this.positionOfLow = this.spacing.positionOf(range.low);
    this.slope = (pixelOfHigh - pixelOfLow) / (this.spacing.positionOf(range.high) - this.positionOfLow);
  }

  pixelOf(value) {
    return this.pixelOfLow + this.slope * (this.spacing.positionOf(value) - this.positionOfLow);
  }

  valueAt(pixel) {
    return this.spacing.valueAt(this.positionOfLow + (pixel - this.pixelOfLow) / this.slope);
  }
}
