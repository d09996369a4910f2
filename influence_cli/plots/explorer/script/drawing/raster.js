// The inside of a frame as an image, which is painted pixel by pixel at the full resolution of the screen.

import { Scale } from "./scales.js";

export const OPAQUE = 255;

/** For each canvas, the image that was last painted on it, and what that image shows. */
const lastImages = new WeakMap();

export class Raster {
  constructor(frame) {
    this.frame = frame;
    this.columnCount = Math.round((frame.right - frame.left) * devicePixelRatio);
    this.rowCount = Math.round((frame.bottom - frame.top) * devicePixelRatio);
    this.columns = new Scale(frame.rangeAcross, 0, this.columnCount);
    this.rows = new Scale(frame.rangeUp, this.rowCount, 0);
  }

  /**
   * The columns [first, end) between two values. They are widened to `leastWidth`, and cut off at the frame.
   */
  columnsBetween(low, high, leastWidth = 1) {
    const left = this.columns.pixelOf(low);
    const right = this.columns.pixelOf(high);
    const widening = Math.max(leastWidth - (right - left), 0) / 2;
    const first = Math.round(left - widening);
    const end = Math.max(Math.round(right + widening), first + 1);
    return [Math.max(first, 0), Math.min(end, this.columnCount)];
  }

  /**
   * Let `fill` set the pixels, and show them. It gets one number for each pixel, row by row from the top, and
   * sets it to a `pixelColour`.
   *
   * Filling is the slowest part of drawing. So the image is kept while its size and its `subject` stay the
   * same. The subject is a list of everything that decides what the image shows.
   */
  paint(subject, fill) {
    const { canvas, pen, left, top } = this.frame;
    const description = JSON.stringify([this.columnCount, this.rowCount, subject]);
    if (lastImages.get(canvas)?.description !== description) {
      const image = pen.context.createImageData(this.columnCount, this.rowCount);
      fill(new Uint32Array(image.data.buffer));
      lastImages.set(canvas, { description, image });
    }
    const { image } = lastImages.get(canvas);
    pen.context.putImageData(image, Math.round(left * devicePixelRatio), Math.round(top * devicePixelRatio));
  }
}

/** A colour such as "#0050c8" as one number, whose bytes are its red, green and blue, and its opacity. */
export function pixelColour(colour, opacity = OPAQUE) {
  const channels = colour.match(/[0-9a-f]{2}/gi).map((digits) => parseInt(digits, 16));
  return new Uint32Array(Uint8Array.of(...channels, opacity).buffer)[0];
}
