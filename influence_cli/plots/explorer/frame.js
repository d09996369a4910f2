// A canvas with two axes: scales, ticks, labels, and an image of single pixels between them.

const INK = "#1c2330", FAINT = "#5b6472", ACCENT = "#c2185b", FONT = "system-ui, sans-serif";

/** A range of values with its label. `ticks` are pairs of a value and its text. */
function range(label, low, high, { logarithmic = false, ticks = null } = {}) {
  return { label, low, high, logarithmic, ticks };
}

function rangeOfAxis(axis) {
  const { values, spans, logarithmic } = axis, width = values.at(-1) - values[0];
  const areFew = values.length <= 6 && values.every((value, i) => !i || value - values[i - 1] >= 0.12 * width);
  const ticks = areFew ? values.map((value) => [value, number(value)]) : null;
  return range(labelOf(axis.name), spans[0][0], spans.at(-1)[1], { logarithmic, ticks });
}

/** Round values, about as many as asked for. */
function ticksOf({ low, high, logarithmic, ticks }, count) {
  if (ticks) return ticks;
  const values = [];
  if (logarithmic) {
    for (let power = Math.ceil(Math.log10(low)); 10 ** power <= high; power++) values.push(10 ** power);
  } else {
    const rough = (high - low) / Math.max(count, 2), power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find((factor) => factor * power >= 0.8 * rough);
    for (let i = Math.ceil(low / step); i * step <= high + 1e-9 * step; i++) values.push(i * step);
  }
  return values.map((value) => [value, number(value, 10)]);
}

/** From values to pixels, and by `invert` back again. */
function scale({ low, high, logarithmic }, from, to) {
  const [warp, unwarp] = logarithmic ? [Math.log, Math.exp] : [Number, Number];
  const slope = (to - from) / (warp(high) - warp(low));
  const forward = (value) => from + slope * (warp(value) - warp(low));
  return Object.assign(forward, { invert: (pixel) => unwarp(warp(low) + (pixel - from) / slope) });
}

function rgbOf(hex) {
  return [1, 3, 5].map((start) => parseInt(hex.slice(start, start + 2), 16));
}

class Frame {
  /** Clears the canvas. `spare` is the room to leave on the right. */
  constructor(canvas, across, up, spare = 12) {
    this.canvas = canvas;
    this.ratio = devicePixelRatio;
    canvas.width = Math.round(canvas.clientWidth * this.ratio);
    canvas.height = Math.round(canvas.clientHeight * this.ratio);
    this.pen = canvas.getContext("2d");
    this.pen.scale(this.ratio, this.ratio);
    Object.assign(this, { across, up, left: 58, top: 8 });
    this.right = Math.max(canvas.clientWidth - spare, this.left + 10);
    this.bottom = canvas.clientHeight - 38;
    this.x = scale(across, this.left, this.right);
    this.y = scale(up, this.bottom, this.top);
    // The image between the axes, in the device's own pixels.
    this.columns = Math.round((this.right - this.left) * this.ratio);
    this.rows = Math.round((this.bottom - this.top) * this.ratio);
    this.column = scale(across, 0, this.columns);
    this.row = scale(up, this.rows, 0);
  }

  holds(x, y) {
    return x >= this.left && x <= this.right && y >= this.top && y <= this.bottom;
  }

  /** The pixels from one edge up to another, widened to at least `least` and cut off at the frame. */
  static pixels(a, b, limit, least = 1) {
    const extra = Math.max(least - Math.abs(b - a), 0) / 2, first = Math.round(Math.min(a, b) - extra);
    return [Math.max(first, 0), Math.min(Math.max(Math.round(Math.max(a, b) + extra), first + 1), limit)];
  }

  /** Let `fill` write red, green, blue and opacity for each pixel, row by row from the top.
   * The image is kept for as long as its size and `subject`, a list of all that decides it, stay the same. */
  paint(subject, fill) {
    const { canvas, pen, columns, rows, ratio } = this, key = JSON.stringify([columns, rows, subject]);
    if (canvas.painted?.key !== key) {
      canvas.painted = { key, image: pen.createImageData(columns, rows) };
      fill(canvas.painted.image.data);
    }
    pen.putImageData(canvas.painted.image, Math.round(this.left * ratio), Math.round(this.top * ratio));
  }

  /** Stroke or fill a path, cut off at the frame. A point that is not finite breaks the line. */
  path(points, { colour, width = 1, dashes = [], isFilled = false }) {
    const { pen } = this;
    pen.save();
    pen.beginPath();
    pen.rect(this.left, this.top, this.right - this.left, this.bottom - this.top);
    pen.clip();
    pen.beginPath();
    let isDown = false;
    for (const [x, y] of points) {
      if (Number.isFinite(x + y)) pen[isDown ? "lineTo" : "moveTo"](x, y);
      isDown = Number.isFinite(x + y);
    }
    Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: width, lineJoin: "round" });
    pen.setLineDash(dashes);
    pen[isFilled ? "fill" : "stroke"]();
    pen.restore();
  }

  circle(x, y, radius, colour, width = 1) {
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: width });
    this.pen.beginPath();
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
    this.pen.stroke();
  }

  /** The line that marks the chosen value. */
  cursor(value) {
    const x = this.x(value);
    this.path([[x, this.top], [x, this.bottom]], { colour: ACCENT, dashes: [4, 3] });
  }

  /** Write a phrase. `anchor` is 0 to start at the point, ½ to be centred on it and 1 to end there. */
  write(phrase, x, y, { anchor = 0.5, size = 11, colour = FAINT, isTurned = false } = {}) {
    const { pen } = this, font = (i) => `${i % 2 ? 0.78 * size : size}px ${FONT}`;
    pen.save();
    pen.translate(x, y);
    if (isTurned) pen.rotate(-Math.PI / 2);
    Object.assign(pen, { fillStyle: colour, textBaseline: "middle" });
    const widths = phrase.map((text, i) => Object.assign(pen, { font: font(i) }).measureText(text).width);
    let at = -anchor * widths.reduce((a, b) => a + b);
    phrase.forEach((text, i) => {
      pen.font = font(i);
      pen.fillText(text, at, i % 2 ? 0.3 * size : 0);
      at += widths[i];
    });
    pen.restore();
  }

  drawAxes() {
    const { pen, left, right, top, bottom } = this;
    Object.assign(pen, { strokeStyle: "#8a93a1", fillStyle: "#8a93a1", lineWidth: 1 });
    pen.strokeRect(left - 0.5, top - 0.5, right - left + 1, bottom - top + 1);
    for (const [value, text] of ticksOf(this.across, (right - left) / 55)) {
      pen.fillRect(Math.round(this.x(value)), bottom, 1, 5);
      this.write([text], this.x(value), bottom + 13);
    }
    for (const [value, text] of ticksOf(this.up, (bottom - top) / 32)) {
      pen.fillRect(left - 5, Math.round(this.y(value)), 5, 1);
      this.write([text], left - 8, this.y(value), { anchor: 1 });
    }
    this.write(this.across.label, (left + right) / 2, bottom + 29, { size: 12, colour: INK });
    this.write(this.up.label, 8, (top + bottom) / 2, { size: 12, colour: INK, isTurned: true });
  }
}
