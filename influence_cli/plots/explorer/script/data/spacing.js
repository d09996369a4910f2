// How values are spaced along one side of a picture.
//
// A spacing turns a value into a position, in arbitrary units, and back. Equal differences between positions
// are drawn equally long.

export const LINEAR_SPACING = {
  positionOf: (value) => value,
  valueAt: (position) => position,
};

const LOGARITHMIC_SPACING = {
  positionOf: (value) => Math.log10(value),
  valueAt: (position) => 10 ** position,
};

/** A spacing that is logarithmic from `least` on. Below that it is linear, and 0 lies `decades` lower. */
function logarithmicAfterZero(least, decades) {
  return {
    positionOf: (value) => (value >= least ? Math.log10(value / least) : decades * (value / least - 1)),
    valueAt: (position) => (position >= 0 ? least * 10 ** position : least * (1 + position / decades)),
  };
}

/** The spacing for a scale of Matplotlib's, as `axes.py` describes it. */
export function spacingOf(scale) {
  if (scale.name === "symlog") {
    return logarithmicAfterZero(scale.least, scale.decades);
  }
  return scale.name === "log" ? LOGARITHMIC_SPACING : LINEAR_SPACING;
}
