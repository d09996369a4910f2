// The map: a measure as colours over two parameters.

import { Colouring } from "./colouring.js";
import { CURSOR_LINE, Frame } from "./frame.js";
import { ACCENT, LABEL_TEXT, Pen, TICK_TEXT } from "./pen.js";
import { pixelColour, Raster } from "./raster.js";
import { rangeOfAxis, Scale, ticksOf } from "./scales.js";

const NO_VALUE = -1; // This stands for the index of a value where a pixel lies in a wide gap of an axis.

// The colour bar lies to the right of the frame. These are distances from the frame, in pixels.
const BAR_LEFT = 10;
const BAR_RIGHT = 22;
const BAR_TEXTS_LEFT = 26;
const BAR_LABEL_WIDTH = 22;
const LEAST_BAR_TEXT_WIDTH = 32;
const BAR_TICK_COUNT = 6;
const BAR_STRIPE_HEIGHT = 1.5; // Stripes are a pixel apart, and they overlap so that no seam shows.

// The marks of the chosen cell have a white halo, so that they show on any colour.
const CROSSHAIR_GAP = 6;
const CROSSHAIR_HALO = { colour: "#ffffffb0", width: 2.5 };
const RING = { radius: 5, colour: ACCENT, width: 2 };
const RING_HALO = { radius: 5, colour: "white", width: 4 };

/** Draw the scene's measure over two axes, and return the picture. */
export function drawMap(canvas, scene, [axisAcross, axisUp]) {
  const pen = new Pen(canvas);
  const colouring = new Colouring(scene);
  const barTicks = ticksOf(colouring.range, BAR_TICK_COUNT);
  const textWidth = Math.max(Math.ceil(pen.widthOfTicks(barTicks)), LEAST_BAR_TEXT_WIDTH);
  const rightMargin = BAR_TEXTS_LEFT + textWidth + BAR_LABEL_WIDTH;
  const frame = new Frame(pen, rangeOfAxis(axisAcross), rangeOfAxis(axisUp), rightMargin);

  paintCells(new Raster(frame), scene, colouring, axisAcross, axisUp);
  frame.drawAxes();
  markChosenCell(frame, scene.place[axisAcross.name], scene.place[axisUp.name]);
  drawColourBar(frame, colouring, barTicks);
  return { frame, axisAcross, axisUp };
}

function paintCells(raster, { base, measure, place }, colouring, axisAcross, axisUp) {
  const table = base.tables.get(measure.table);
  const corner = { [axisAcross.name]: axisAcross.values[0], [axisUp.name]: axisUp.values[0] };
  const cornerCell = base.cellAt({ ...place, ...corner });
  const subject = [base.number, measure.table, colouring.range, axisAcross.name, axisUp.name, cornerCell];

  raster.paint(subject, (pixels) => {
    const { columnCount, rowCount } = raster;
    const colours = colouring.palette.map((colour) => pixelColour(colour));
    const indicesAcross = indicesAtPixels(axisAcross, raster.columns, columnCount);
    const indicesUp = indicesAtPixels(axisUp, raster.rows, rowCount);

    function paintRow(rowStart, firstCell) {
      for (let column = 0; column < columnCount; column++) {
        const index = indicesAcross[column];
        const number = index === NO_VALUE ? NaN : table[firstCell + index * axisAcross.stride];
        if (!Number.isNaN(number)) {
          pixels[rowStart + column] = colours[colouring.shadeOf(colouring.levelOf(number))];
        }
      }
    }

    for (let row = 0; row < rowCount; row++) {
      const rowStart = row * columnCount;
      const repeatsRowAbove = row > 0 && indicesUp[row] === indicesUp[row - 1];
      if (repeatsRowAbove) {
        pixels.copyWithin(rowStart, rowStart - columnCount, rowStart);
      } else if (indicesUp[row] !== NO_VALUE) {
        paintRow(rowStart, cornerCell + indicesUp[row] * axisUp.stride);
      }
    }
  });
}

/** For each pixel along one side of the map, the index of the value whose span covers its centre. */
function indicesAtPixels(axis, scale, pixelCount) {
  return Int32Array.from({ length: pixelCount }, (_, pixel) => {
    const value = scale.valueAt(pixel + 0.5);
    const index = axis.indexDrawnNearestTo(value);
    const [low, high] = axis.spans[index];
    return low <= value && value <= high ? index : NO_VALUE;
  });
}

/** Draw a ring around the chosen cell, and lines from it to the four sides. */
function markChosenCell(frame, valueAcross, valueUp) {
  const { pen, left, right, top, bottom } = frame;
  const x = frame.x.pixelOf(valueAcross);
  const y = frame.y.pixelOf(valueUp);
  const crosshair = [
    [
      [left, y],
      [x - CROSSHAIR_GAP, y],
    ],
    [
      [right, y],
      [x + CROSSHAIR_GAP, y],
    ],
    [
      [x, top],
      [x, y - CROSSHAIR_GAP],
    ],
    [
      [x, bottom],
      [x, y + CROSSHAIR_GAP],
    ],
  ];
  pen.within(frame, () => {
    pen.strokeLines(crosshair, CROSSHAIR_HALO);
    pen.strokeLines(crosshair, CURSOR_LINE);
  });
  pen.strokeCircle(x, y, RING_HALO);
  pen.strokeCircle(x, y, RING);
}

function drawColourBar(frame, colouring, ticks) {
  const { pen, right, top, bottom } = frame;
  const scale = new Scale(colouring.range, bottom, top);
  for (let y = top; y < bottom; y++) {
    const colour = colouring.palette[colouring.shadeOf(scale.valueAt(y + 0.5))];
    pen.fillRectangle(right + BAR_LEFT, y, BAR_RIGHT - BAR_LEFT, BAR_STRIPE_HEIGHT, colour);
  }
  for (const { value, text } of ticks) {
    pen.write([text], right + BAR_TEXTS_LEFT, scale.pixelOf(value), { ...TICK_TEXT, anchor: "start" });
  }
  const labelX = frame.canvas.clientWidth - BAR_LABEL_WIDTH / 2;
  pen.write(colouring.range.label, labelX, (top + bottom) / 2, { ...LABEL_TEXT, isUpright: true });
}
