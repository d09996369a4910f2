// The frame of a picture: a box on a canvas, with ticks and a label along its bottom and its left side.

import { clamp } from "../data/numbers.js";
import { ACCENT, LABEL_TEXT, TICK_TEXT } from "./pen.js";
import { Scale, ticksOf } from "./scales.js";

// These are lengths in pixels.
const TOP_MARGIN = 8;
const BOTTOM_MARGIN = 38;
const USUAL_RIGHT_MARGIN = 12;
const LEAST_LEFT_MARGIN = 58;
const LEAST_BOX_WIDTH = 10;
const TICK_LENGTH = 5;
const TICK_SPACING_ACROSS = 55;
const TICK_SPACING_UP = 32;
const GAP_BETWEEN_TEXTS = 6;
const TICK_TEXT_BELOW_BOX = 13;
const TICK_TEXT_LEFT_OF_BOX = 8;
const LABEL_BELOW_BOX = 29;
const UPRIGHT_LABEL_WIDTH = 18;

const FRAME_COLOUR = "#8a93a1";

/** The look of the lines that mark the chosen cell. */
export const CURSOR_LINE = { colour: ACCENT, dashes: [4, 3] };

export class Frame {
  /** Lay out a frame on the pen's canvas, for a range across it and a range up it. */
  constructor(pen, rangeAcross, rangeUp, rightMargin = USUAL_RIGHT_MARGIN) {
    this.pen = pen;
    this.canvas = pen.context.canvas;
    this.rangeAcross = rangeAcross;
    this.rangeUp = rangeUp;

    this.top = TOP_MARGIN;
    this.bottom = this.canvas.clientHeight - BOTTOM_MARGIN;
    this.ticksUp = ticksOf(rangeUp, (this.bottom - this.top) / TICK_SPACING_UP);
    const widthOfTexts = UPRIGHT_LABEL_WIDTH + pen.widthOfTicks(this.ticksUp) + TICK_TEXT_LEFT_OF_BOX;
    this.left = Math.max(Math.ceil(widthOfTexts), LEAST_LEFT_MARGIN);
    this.right = Math.max(this.canvas.clientWidth - rightMargin, this.left + LEAST_BOX_WIDTH);

    this.x = new Scale(rangeAcross, this.left, this.right);
    this.y = new Scale(rangeUp, this.bottom, this.top);
  }

  /** Does a point lie in the box, or at most `slack` pixels outside it? */
  holds(x, y, slack = 0) {
    const isAcross = this.left - slack <= x && x <= this.right + slack;
    return isAcross && this.top - slack <= y && y <= this.bottom + slack;
  }

  /** Draw the line that marks the chosen value. */
  drawCursor(value) {
    const x = this.x.pixelOf(value);
    const line = [
      [x, this.top],
      [x, this.bottom],
    ];
    this.pen.strokeLines([line], CURSOR_LINE);
  }

  /** Draw the box, the ticks and the labels. */
  drawAxes() {
    const { pen, left, right, top, bottom } = this;
    pen.context.strokeStyle = FRAME_COLOUR;
    pen.context.lineWidth = 1;
    // A line is sharp only if it runs through the centres of pixels.
    pen.context.strokeRect(left - 0.5, top - 0.5, right - left + 1, bottom - top + 1);
    this.drawTicksAcross();
    this.drawTicksUp();
    pen.write(this.rangeAcross.label, (left + right) / 2, bottom + LABEL_BELOW_BOX, LABEL_TEXT);
    const upright = { ...LABEL_TEXT, isUpright: true };
    pen.write(this.rangeUp.label, UPRIGHT_LABEL_WIDTH / 2, (top + bottom) / 2, upright);
  }

  /** Draw the ticks along the bottom. A text that would touch the one before it is left out. */
  drawTicksAcross() {
    const { pen, bottom } = this;
    let freeFrom = 0;
    for (const tick of ticksOf(this.rangeAcross, (this.right - this.left) / TICK_SPACING_ACROSS)) {
      const x = this.x.pixelOf(tick.value);
      pen.fillRectangle(Math.round(x), bottom, 1, TICK_LENGTH, FRAME_COLOUR);
      const halfWidth = pen.widthOfTicks([tick]) / 2;
      const centre = clamp(x, halfWidth, this.canvas.clientWidth - halfWidth);
      if (centre - halfWidth >= freeFrom) {
        pen.write([tick.text], centre, bottom + TICK_TEXT_BELOW_BOX, TICK_TEXT);
        freeFrom = centre + halfWidth + GAP_BETWEEN_TEXTS;
      }
    }
  }

  /** Draw the ticks up the left side. A text that would touch the one below it is left out. */
  drawTicksUp() {
    const { pen, left } = this;
    let previousY = Infinity;
    for (const tick of this.ticksUp) {
      const y = this.y.pixelOf(tick.value);
      pen.fillRectangle(left - TICK_LENGTH, Math.round(y), TICK_LENGTH, 1, FRAME_COLOUR);
      if (previousY - y >= TICK_TEXT.size) {
        pen.write([tick.text], left - TICK_TEXT_LEFT_OF_BOX, y, { ...TICK_TEXT, anchor: "end" });
        previousY = y;
      }
    }
  }
}
