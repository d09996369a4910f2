// How the numbers of a measure become colours. The palettes and their ranges are those of the figures for
// print.

import { contents } from "../data/contents.js";
import { periodCategory } from "../data/measures.js";
import { clamp } from "../data/numbers.js";

/** The colours of a scene's measure. `range` is what its colour bar shows. */
export class Colouring {
  constructor(scene) {
    this.scale = scene.measure.scale;
    this.range = rangeOfMeasure(scene);
    this.palette = contents.palettes[this.scale] ?? contents.palettes.plain;
  }

  /** Where a number of the measure lies in the range. That is the number itself, except for a period. */
  levelOf(number) {
    return this.scale === "period" ? periodCategory(number) : number;
  }

  /** The index in the palette for a level. A level beyond the range takes the colour of its end. */
  shadeOf(level) {
    const shadeCount = this.palette.length;
    return clamp(Math.floor(this.fractionOf(level) * shadeCount), 0, shadeCount - 1);
  }

  /** How far along the palette a level lies. Each sign of the Lyapunov exponent has half of the palette. */
  fractionOf(level) {
    const { low, high } = this.range;
    if (this.scale !== "lyapunov") {
      return (level - low) / (high - low);
    }
    const extent = level < 0 ? -low : high;
    return (1 + level / extent) / 2;
  }
}

/**
 * The range of a scene's measure. A mean follows the range of the share, once the reader has narrowed that.
 */
export function rangeOfMeasure({ measure, shareRange }) {
  if (measure.scale === "period") {
    const ticks = contents.periodCategories.map((text, value) => ({ value, text }));
    return { label: measure.label, low: -0.5, high: ticks.length - 0.5, ticks };
  }
  const isNarrowed = shareRange[0] > 0 || shareRange[1] < 1;
  const [low, high] =
    measure.scale === "share" && isNarrowed ? shareRange : contents.colourRanges[measure.table];
  return { label: measure.label, low, high };
}
