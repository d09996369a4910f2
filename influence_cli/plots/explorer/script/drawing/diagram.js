// The bifurcation diagram: the densities along one parameter, each divided by its maximum.

import { contents } from "../data/contents.js";
import { labelOf } from "../data/phrases.js";
import { Frame } from "./frame.js";
import { Pen } from "./pen.js";
import { OPAQUE, pixelColour, Raster } from "./raster.js";
import { rangeOfAxis, withMargins } from "./scales.js";

// These are fractions of the range of the share. The marks of dead runs lie in the lower margin.
const DIAGRAM_MARGIN_BELOW = 0.05;
const DIAGRAM_MARGIN_ABOVE = 0.01;

// Under a theory the base is paler and its branches are thicker, so that it shows on both sides of the
// theory.
const BASE_ALONE = { opacity: OPAQUE, leastThickness: 1 };
const BASE_UNDER_THEORY = { opacity: 135, leastThickness: 4.5 };
const BLACK_BY_OPACITY = Uint32Array.from({ length: OPAQUE + 1 }, (_, opacity) =>
  pixelColour("#000000", opacity),
);
const OUTLINE_THICKNESS = 1.3;
const OUTLINE_DASH_LENGTH = 5;

const MARK_HEIGHT = 4;
const MARK_RADIUS = 2.5;
export const SOME_DIED_COLOUR = "#e69f00";
export const ALL_DIED_COLOUR = "#a01010";

/** Draw the diagram along an axis, with the outline of each theory over it, and return the picture. */
export function drawDiagram(canvas, scene, [axisAcross]) {
  const { base, quantity, shareRange, place } = scene;
  const [low, high] = shareRange;
  const rangeUp = withMargins(
    { label: labelOf(quantity), low, high },
    DIAGRAM_MARGIN_BELOW,
    DIAGRAM_MARGIN_ABOVE,
  );
  const frame = new Frame(new Pen(canvas), rangeOfAxis(axisAcross), rangeUp);

  const raster = new Raster(frame);
  const [firstCell] = base.cellsAlong(axisAcross, place);
  raster.paint([base.number, quantity, shareRange, axisAcross.name, firstCell], (pixels) => {
    paintDensities(pixels, raster, scene, axisAcross.name);
    paintOutlines(pixels, raster, scene, axisAcross.name);
  });
  if (base.hasDeadRuns) {
    markDeaths(frame, scene, axisAcross);
  }
  frame.drawCursor(place[axisAcross.name]);
  frame.drawAxes();
  return { frame, axisAcross, shareAt: (x, y) => frame.y.valueAt(y) };
}

function paintDensities(pixels, raster, scene, axisName) {
  const { opacity, leastThickness } = scene.theories.length > 0 ? BASE_UNDER_THEORY : BASE_ALONE;
  const levels = levelsOfPixels(
    raster,
    scene,
    scene.base,
    axisName,
    leastThickness,
    (histogram) => histogram,
  );
  for (let pixel = 0; pixel < levels.length; pixel++) {
    if (levels[pixel] > 0) {
      pixels[pixel] = BLACK_BY_OPACITY[Math.round(opacity * levels[pixel])];
    }
  }
}

/** Paint the outline of each theory. Where outlines coincide they take turns, as dashes. */
function paintOutlines(pixels, raster, scene, axisName) {
  const isOutlined = new Uint8Array(pixels.length);
  scene.theories.forEach((theory, turn) => {
    const colour = pixelColour(theory.colour);
    const levels = levelsOfPixels(raster, scene, theory, axisName, OUTLINE_THICKNESS, outlineOf);
    for (let pixel = 0; pixel < levels.length; pixel++) {
      if (levels[pixel] > 0) {
        const column = pixel % raster.columnCount;
        const dash = Math.floor(column / (OUTLINE_DASH_LENGTH * devicePixelRatio));
        if (!isOutlined[pixel] || dash % scene.theories.length === turn) {
          pixels[pixel] = colour;
        }
        isOutlined[pixel] = 1;
      }
    }
  });
}

/**
 * For each pixel of a layer's diagram, the greatest density that it covers, from 0 to 1.
 * `select` turns the histogram of a cell into the one that is drawn.
 */
function levelsOfPixels(raster, { quantity, place }, layer, axisName, leastThickness, select) {
  const { columnCount, rowCount, rows } = raster;
  const axis = layer.axis(axisName);
  const levels = new Float32Array(columnCount * rowCount);

  layer.cellsAlong(axis, place).forEach((cell, index) => {
    const [firstColumn, endColumn] = raster.columnsBetween(...axis.spans[index]);
    if (firstColumn >= endColumn) {
      return; // A theory may reach beyond the frame.
    }
    const resolution = layer.resolutionAt({ ...place, [axisName]: axis.values[index] });
    const thickness = Math.max(Math.abs(rows.slope) * resolution, leastThickness * devicePixelRatio, 1);
    const { bins, counts, greatestCount } = select(layer.histogramOf(quantity, cell));
    for (let filled = 0; filled < bins.length; filled++) {
      const level = counts[filled] / greatestCount;
      const centre = rows.pixelOf(layer.shareOf(bins[filled]));
      const firstRow = Math.max(Math.round(centre - thickness / 2), 0);
      const endRow = Math.min(Math.round(centre + thickness / 2), rowCount);
      for (let row = firstRow; row < endRow; row++) {
        raiseLevels(levels, row * columnCount + firstColumn, row * columnCount + endColumn, level);
      }
    }
  });
  return levels;
}

function raiseLevels(levels, firstPixel, endPixel, level) {
  for (let pixel = firstPixel; pixel < endPixel; pixel++) {
    if (level > levels[pixel]) {
      levels[pixel] = level;
    }
  }
}

/**
 * A histogram with one sample on each branch of a cycle, or on each edge of a chaotic band.
 * It finds them as `outline` in `outlines.py` does.
 */
function outlineOf({ bins }) {
  const { mostBranches, gapBetweenBands } = contents.outlines;
  let outlined = bins;
  if (bins.length > mostBranches) {
    const last = bins.length - 1;
    const widestGapInBand = (gapBetweenBands * (bins[last] - bins[0])) / last;
    outlined = bins.filter((bin, index) => {
      if (index === 0 || index === last) {
        return true;
      }
      return bin - bins[index - 1] > widestGapInBand || bins[index + 1] - bin > widestGapInBand;
    });
  }
  return { bins: outlined, counts: outlined.map(() => 1), greatestCount: 1 };
}

/** Under each column, draw a circle if some of its runs died, and a cross if all of them did. */
function markDeaths(frame, { base, place }, axis) {
  const survival = base.tables.get("survival");
  const y = frame.bottom - MARK_HEIGHT;
  base.cellsAlong(axis, place).forEach((cell, index) => {
    const x = frame.x.pixelOf(axis.values[index]);
    if (survival[cell] === 0) {
      const falling = [
        [x - MARK_RADIUS, y - MARK_RADIUS],
        [x + MARK_RADIUS, y + MARK_RADIUS],
      ];
      const rising = [
        [x - MARK_RADIUS, y + MARK_RADIUS],
        [x + MARK_RADIUS, y - MARK_RADIUS],
      ];
      frame.pen.strokeLines([falling, rising], { colour: ALL_DIED_COLOUR });
    } else if (survival[cell] < 1) {
      frame.pen.strokeCircle(x, y, { radius: MARK_RADIUS, colour: SOME_DIED_COLOUR });
    }
  });
}
