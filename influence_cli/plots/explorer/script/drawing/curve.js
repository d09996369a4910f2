// A measure as a curve along one parameter. It takes the place of the map if only one is swept.

import { Colouring } from "./colouring.js";
import { Frame } from "./frame.js";
import { INK, Pen } from "./pen.js";
import { rangeOfAxis, withMargins } from "./scales.js";

const CURVE_MARGIN = 0.03; // This part of the range is added above it and below it.
const CURVE_WIDTH = 1.5;
const THEORY_DASHES = [
  [6, 3],
  [8, 3, 2, 3],
  [2, 3],
];
const INTERVAL_COLOUR = "#1c233028";
const MOST_DOTTED_VALUES = 120; // A curve through more values than this gets no dots.
const DOT = { radius: 1, colour: INK, width: 2 };
const RING_SPACING = 1.5; // The rings of theories are this many pixels apart, so that all of them show.

/** Draw the scene's measure along an axis, with a curve for each layer, and return the picture. */
export function drawCurve(canvas, scene, [axisAcross]) {
  const { base, theories, measure } = scene;
  const colouring = new Colouring(scene);

  /** The points [value of the parameter, level] of one table of a layer. */
  function curveOf(layer, tableName = measure.table) {
    const axis = layer.axis(axisAcross.name);
    const table = layer.tables.get(tableName);
    const cells = layer.cellsAlong(axis, scene.place);
    return cells.map((cell, index) => [axis.values[index], colouring.levelOf(table[cell])]);
  }

  const baseCurve = curveOf(base);
  const theoryCurves = theories.map((theory) => curveOf(theory));
  let range = colouring.range;
  if (measure.scale !== "share") {
    range = widenedToHold(range, [baseCurve, ...theoryCurves].flat());
  }
  const pen = new Pen(canvas);
  const frame = new Frame(pen, rangeOfAxis(axisAcross), withMargins(range, CURVE_MARGIN, CURVE_MARGIN));

  /** The pixels of a curve. A Lyapunov exponent of −∞ is drawn at the bottom. */
  function pixelsOf(curve) {
    return curve.map(([value, level]) => {
      const finiteLevel = level === -Infinity ? range.low : level;
      return [frame.x.pixelOf(value), frame.y.pixelOf(finiteLevel)];
    });
  }

  pen.within(frame, () => {
    if (base.tables.has(`${measure.table}_low`)) {
      const lows = curveOf(base, `${measure.table}_low`);
      const highs = curveOf(base, `${measure.table}_high`);
      pen.fillShape(pixelsOf([...lows, ...highs.reverse()]), INTERVAL_COLOUR);
    }
    const hasLines = measure.scale !== "period"; // Nothing lies between one period and another.
    drawBaseCurve(pen, pixelsOf(baseCurve), hasLines);
    theories.forEach((theory, index) => {
      drawTheoryCurve(pen, pixelsOf(theoryCurves[index]), hasLines, theory.colour, index);
    });
  });
  frame.drawCursor(scene.place[axisAcross.name]);
  frame.drawAxes();
  return { frame, axisAcross };
}

function widenedToHold(range, points) {
  let { low, high } = range;
  for (const [, level] of points) {
    if (Number.isFinite(level)) {
      low = Math.min(low, level);
      high = Math.max(high, level);
    }
  }
  return { ...range, low, high };
}

function drawBaseCurve(pen, points, hasLines) {
  if (hasLines) {
    pen.strokeLines([points], { colour: INK, width: CURVE_WIDTH });
  }
  if (!hasLines || points.length <= MOST_DOTTED_VALUES) {
    for (const [x, y] of points) {
      pen.strokeCircle(x, y, DOT);
    }
  }
}

function drawTheoryCurve(pen, points, hasLines, colour, index) {
  if (hasLines) {
    const dashes = THEORY_DASHES[index % THEORY_DASHES.length];
    pen.strokeLines([points], { colour, width: CURVE_WIDTH, dashes });
    return;
  }
  const radius = DOT.radius + RING_SPACING * (index + 1);
  for (const [x, y] of points) {
    pen.strokeCircle(x, y, { radius, colour });
  }
}
