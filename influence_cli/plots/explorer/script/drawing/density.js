// The density of the chosen cell. Each layer's is divided by its own maximum, as in the diagrams.

import { labelOf } from "../data/phrases.js";
import { Frame } from "./frame.js";
import { Pen } from "./pen.js";
import { Raster } from "./raster.js";
import { withMargins } from "./scales.js";

const DENSITY_MARGIN = 0.01; // This part of the range of the share is added at each end.
const RANGE_OF_DENSITY = { label: ["density / maximum"], low: 0, high: 1.05 };
const BARS_ALONE = "#39414f";
const BARS_UNDER_THEORY = "#9aa0a9";
const THEORY_OPACITY = "c0"; // These hexadecimal digits follow those of the colour.

// A bar is at least so many pixels wide, so that a steady state can be seen.
const LEAST_BAR_WIDTH = 2;
const LEAST_THEORY_BAR_WIDTH = 1;

/** Draw the density of the base as bars and that of each theory as a line, and return the picture. */
export function drawDensity(canvas, scene) {
  const [low, high] = scene.shareRange;
  const rangeAcross = withMargins(
    { label: labelOf(scene.quantity), low, high },
    DENSITY_MARGIN,
    DENSITY_MARGIN,
  );
  const pen = new Pen(canvas);
  const frame = new Frame(pen, rangeAcross, RANGE_OF_DENSITY);

  pen.within(frame, () => {
    const barColour = scene.theories.length > 0 ? BARS_UNDER_THEORY : BARS_ALONE;
    pen.fillShape(skylineOf(frame, scene, scene.base, LEAST_BAR_WIDTH), barColour);
    for (const theory of scene.theories) {
      const skyline = skylineOf(frame, scene, theory, LEAST_THEORY_BAR_WIDTH);
      pen.strokeLines([skyline], { colour: theory.colour + THEORY_OPACITY });
    }
  });
  frame.drawAxes();
  return { frame, shareAt: (x) => frame.x.valueAt(x) };
}

/** The points along the tops of a layer's bars. Where there is no bar, they lie hidden below the frame. */
function skylineOf(frame, scene, layer, leastWidth) {
  const hiddenY = frame.bottom + 1;
  const points = [[frame.left, hiddenY]];
  heightsOfColumns(new Raster(frame), scene, layer, leastWidth).forEach((height, column) => {
    const y = height > 0 ? frame.y.pixelOf(height) : hiddenY;
    points.push([frame.left + column / devicePixelRatio, y]);
    points.push([frame.left + (column + 1) / devicePixelRatio, y]);
  });
  points.push([frame.right, hiddenY]);
  return points;
}

/** For each column of the screen's pixels, the greatest density that it covers, from 0 to 1. */
function heightsOfColumns(raster, { quantity, place }, layer, leastWidth) {
  const { bins, counts, greatestCount } = layer.histogramOf(quantity, layer.cellAt(place));
  const reach = layer.resolutionAt(place) / 2;
  const heights = new Float32Array(raster.columnCount);
  bins.forEach((bin, index) => {
    const share = layer.shareOf(bin);
    const [first, end] = raster.columnsBetween(share - reach, share + reach, leastWidth * devicePixelRatio);
    for (let column = first; column < end; column++) {
      heights[column] = Math.max(heights[column], counts[index] / greatestCount);
    }
  });
  return heights;
}
