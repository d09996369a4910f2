// Lines, circles and text on a canvas. All lengths are in the pixels of the page, whatever the screen's are.

export const INK = "#1c2330";
export const FAINT_INK = "#5b6472";
export const ACCENT = "#c2185b";

const FONT_FAMILY = "system-ui, sans-serif";
const SUBSCRIPT_SIZE = 0.78; // This and the next are fractions of the size of the text.
const SUBSCRIPT_DROP = 0.3;
const PART_LEFT_OF_ANCHOR = { start: 0, middle: 0.5, end: 1 };

/** The look of the text at a tick, and of the label of an axis. */
export const TICK_TEXT = { size: 11, colour: FAINT_INK };
export const LABEL_TEXT = { size: 12, colour: INK };

export class Pen {
  /** Clear the canvas, and give it a pixel for each pixel of the screen that it covers. */
  constructor(canvas) {
    const width = Math.round(canvas.clientWidth * devicePixelRatio);
    const height = Math.round(canvas.clientHeight * devicePixelRatio);
    if (canvas.width !== width || canvas.height !== height) {
      canvas.width = width; // This is done only when needed, since the browser then lays out the page again.
      canvas.height = height;
    }
    this.context = canvas.getContext("2d");
    this.context.resetTransform();
    this.context.clearRect(0, 0, width, height);
    this.context.scale(devicePixelRatio, devicePixelRatio);
  }

  /** Draw lines, each of which is a list of points [x, y]. A point that is not finite leaves a gap. */
  strokeLines(lines, { colour, width = 1, dashes = [] }) {
    const { context } = this;
    context.beginPath();
    for (const points of lines) {
      this.trace(points);
    }
    context.strokeStyle = colour;
    context.lineWidth = width;
    context.lineJoin = "round";
    context.setLineDash(dashes);
    context.stroke();
    context.setLineDash([]);
  }

  /** Fill the shape whose corners are these points. */
  fillShape(points, colour) {
    this.context.beginPath();
    this.trace(points);
    this.context.fillStyle = colour;
    this.context.fill();
  }

  trace(points) {
    let isOnThePaper = false;
    for (const [x, y] of points) {
      if (!Number.isFinite(x) || !Number.isFinite(y)) {
        isOnThePaper = false;
      } else if (isOnThePaper) {
        this.context.lineTo(x, y);
      } else {
        this.context.moveTo(x, y);
        isOnThePaper = true;
      }
    }
  }

  fillRectangle(left, top, width, height, colour) {
    this.context.fillStyle = colour;
    this.context.fillRect(left, top, width, height);
  }

  strokeCircle(x, y, { radius, colour, width = 1 }) {
    const { context } = this;
    context.beginPath();
    context.arc(x, y, radius, 0, 2 * Math.PI);
    context.strokeStyle = colour;
    context.lineWidth = width;
    context.stroke();
  }

  /** Call `draw`, and cut off whatever it draws outside a box. */
  within({ left, top, right, bottom }, draw) {
    const { context } = this;
    context.save();
    context.beginPath();
    context.rect(left, top, right - left, bottom - top);
    context.clip();
    draw();
    context.restore();
  }

  /** Write a phrase. `anchor` says whether its start, its middle or its end lies at the point. */
  write(phrase, x, y, { size, colour, anchor = "middle", isUpright = false }) {
    const { context } = this;
    context.save();
    context.translate(x, y);
    if (isUpright) {
      context.rotate(-Math.PI / 2);
    }
    context.fillStyle = colour;
    context.textBaseline = "middle";
    let offset = -PART_LEFT_OF_ANCHOR[anchor] * this.widthOf(phrase, size);
    for (const part of phrase) {
      const text = this.chooseFontFor(part, size);
      context.fillText(text, offset, part.subscript ? SUBSCRIPT_DROP * size : 0);
      offset += context.measureText(text).width;
    }
    context.restore();
  }

  widthOf(phrase, size) {
    let width = 0;
    for (const part of phrase) {
      const text = this.chooseFontFor(part, size);
      width += this.context.measureText(text).width;
    }
    return width;
  }

  /** Set the font for one part of a phrase, and return the text of that part. */
  chooseFontFor(part, size) {
    const sizeOfPart = part.subscript ? SUBSCRIPT_SIZE * size : size;
    this.context.font = `${sizeOfPart}px ${FONT_FAMILY}`;
    return part.subscript ?? part;
  }

  /** The width of the widest text among some ticks. */
  widthOfTicks(ticks) {
    return Math.max(0, ...ticks.map((tick) => this.widthOf([tick.text], TICK_TEXT.size)));
  }
}
