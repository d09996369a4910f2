// The axis of a swept parameter. `axes.py` lays it out with the code of the figures for print.

import { clamp, formatNumber, indexOfNearest } from "./numbers.js";
import { spacingOf } from "./spacing.js";

export class Axis {
  /** `stride` is how far apart two cells are in a table if they are neighbours along this axis. */
  constructor(description, stride) {
    this.name = description.name;
    this.values = description.values; // They rise.
    this.spans = description.spans; // Each value fills the stretch [low, high] of a picture.
    this.spacing = spacingOf(description.scale);
    this.ticks = description.ticks; // If there are none, a picture takes as many round values as fit.
    this.digits = description.digits; // So many tell each value from its neighbours.
    this.selection = description.selection; // If the page has only a part of the axis, this text asks for it.
    this.stride = stride;
    this.positions = this.values.map((value) => this.spacing.positionOf(value));
  }

  /** The index of the value that differs least from a number. */
  indexNearestTo(number) {
    return indexOfNearest(this.values, number);
  }

  /** The index of the value that looks nearest to a number in a picture, whose axis may be logarithmic. */
  indexDrawnNearestTo(number) {
    return indexOfNearest(this.positions, this.spacing.positionOf(number));
  }

  /** The value that lies some steps beyond another, or the end of the axis if that comes first. */
  valueAfterSteps(value, steps) {
    const index = this.indexNearestTo(value) + steps;
    return this.values[clamp(index, 0, this.values.length - 1)];
  }

  format(value) {
    return formatNumber(value, this.digits);
  }
}
