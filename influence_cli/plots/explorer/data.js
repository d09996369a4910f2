// The data that packing.py wrote into the page, and the words and numbers that describe them.

const contents = JSON.parse(document.getElementById("contents").textContent);
const MOST_BRANCHES = 32; // a column with more filled bins is taken for chaotic bands
const GAP_BETWEEN_BANDS = 12; // times the average gap between filled bins

/** An array's columns of bytes: the first byte of every number, then the second, and so on. */
function inflate(id) {
  return Promise.all(document.getElementById(id).textContent.split(" ").map(async (text) => {
    const stream = new Response(fromBase64(text)).body.pipeThrough(new DecompressionStream("deflate"));
    return new Uint8Array(await new Response(stream).arrayBuffer());
  }));
}

function fromBase64(text) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(text);
  const letters = atob(text), bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  return bytes;
}

/** The whole number at an index of an array that is held as columns of bytes. */
function wholeAt(columns, index) {
  let value = 0;
  for (let byte = columns.length - 1; byte >= 0; byte--) value = value * 256 + columns[byte][index];
  return value;
}

function floatsOf(columns) {
  const bits = new Uint32Array(columns[0].length);
  for (let index = 0; index < bits.length; index++) bits[index] = wholeAt(columns, index);
  return new Float32Array(bits.buffer);
}

/** One result, or its part for one design and one way to choose seeds. A place gives each parameter a value. */
class Layer {
  constructor(description, number) {
    Object.assign(this, description, { number, tables: {}, histograms: {}, loads: {} });
    let stride = 1;
    for (const axis of [...this.axes].reverse()) {
      axis.stride = stride;
      stride *= axis.values.length;
    }
  }

  async loadTables() {
    await Promise.all(this.arrays.filter((name) => !name.includes(".")).map(async (name) => {
      this.tables[name] = floatsOf(await inflate(`${this.number}.${name}`));
    }));
  }

  /** The histograms are most of the page, so those of a share are unpacked when it is first shown. */
  loadHistograms(quantity) {
    const parts = ["filled", "gaps", "counts"].map((part) => `${this.number}.${quantity}.${part}`);
    return this.loads[quantity] ??= Promise.all(parts.map(inflate)).then(([filled, gaps, counts]) => {
      const starts = new Uint32Array(filled[0].length + 1);
      for (let cell = 0; cell < filled[0].length; cell++) starts[cell + 1] = starts[cell] + wholeAt(filled, cell);
      this.histograms[quantity] = { starts, gaps, counts };
    });
  }

  axis(name) {
    return this.axes.find((axis) => axis.name === name);
  }

  /** The index along an axis that is nearest to a place, or the last if the place does not say. */
  indexAt(axis, place) {
    return axis.name in place ? nearest(axis.values, place[axis.name]) : axis.values.length - 1;
  }

  cellAt(place) {
    return this.axes.reduce((cell, axis) => cell + axis.stride * this.indexAt(axis, place), 0);
  }

  /** The parameters of the cell that is nearest to a place. */
  snap(place) {
    const swept = this.axes.map((axis) => [axis.name, axis.values[this.indexAt(axis, place)]]);
    return { ...this.fixed, ...Object.fromEntries(swept) };
  }

  /** The cells along one axis, through a place. */
  line(axis, place) {
    const first = this.cellAt(place) - axis.stride * this.indexAt(axis, place);
    return axis.values.map((_, index) => first + index * axis.stride);
  }

  /** The bins of a cell that hold samples, in rising order, and their counts. */
  histogram(quantity, cell) {
    const { starts, gaps, counts: packed } = this.histograms[quantity];
    const size = starts[cell + 1] - starts[cell], bins = new Uint32Array(size), counts = new Float64Array(size);
    let bin = 0, most = 0, total = 0;
    for (let i = 0; i < size; i++) {
      bin += wholeAt(gaps, starts[cell] + i);
      bins[i] = bin;
      counts[i] = wholeAt(packed, starts[cell] + i);
      total += counts[i];
      most = Math.max(most, counts[i]);
    }
    return { bins, counts, most, total };
  }

  get binWidth() {
    return this.merged / this.bins;
  }

  /** The finest difference of shares at a place: a bin, or one node if the network is small. */
  grain(place) {
    if (!this.nodes) return this.binWidth;
    const nodes = this.axis("nodes") ? place.nodes : this.nodes;
    return Math.max(this.binWidth, 1 / nodes);
  }
}

/** The index of the nearest of some rising values. */
function nearest(values, value) {
  let low = 0, high = values.length - 1;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (values[middle] < value) low = middle;
    else high = middle;
  }
  return value - values[low] <= values[high] - value ? low : high;
}

/** The branches of a cycle, or the edges of chaotic bands, as `outline` in outlines.py finds them. */
function outline(bins) {
  if (bins.length <= MOST_BRANCHES) return bins;
  const wide = GAP_BETWEEN_BANDS * (bins.at(-1) - bins[0]) / (bins.length - 1);
  // The first and last bins have no neighbour, which makes a difference NaN, and so they are kept.
  return bins.filter((bin, i) => !(bin - bins[i - 1] <= wide && bins[i + 1] - bin <= wide));
}

function number(value, digits = 5) {
  if (Number.isNaN(value)) return "–";
  const text = Number.isInteger(value) ? String(value) : String(Number(value.toPrecision(digits)));
  return text.replace("Infinity", "∞").replace(/^-/, "−");
}

/** A number as text, with a mere rounding error shown as 0. */
function aboveRounding(value) {
  return number(Math.abs(value) < 1e-12 ? 0 : value);
}

function periodText(period) {
  if (period < 0) return "died";
  return period === 0 ? "none found" : String(period);
}

/** Join strings and phrases into one phrase. That is a list of texts, in which every second is a subscript. */
function join(...phrases) {
  const joined = [""];
  for (const phrase of phrases) {
    const [first, ...rest] = typeof phrase === "string" ? [phrase] : phrase;
    const endsInSubscript = joined.length % 2 === 0;
    if (endsInSubscript) joined.push(first);
    else joined[joined.length - 1] += first;
    joined.push(...rest);
  }
  return joined;
}

function symbolOf(name) {
  const { symbol } = contents.names[name];
  return symbol ? symbol.split("_") : [name];
}

function labelOf(name) {
  const { words, symbol } = contents.names[name];
  return symbol ? join(words, " ", symbolOf(name)) : [words];
}

function equations(names, place) {
  return join(...names.map((name, i) => join(i ? ", " : "", symbolOf(name), ` = ${number(place[name])}`)));
}

/** What a map can be coloured by. `kind` is the figure that shows the same for print. */
const MEASURES = {
  period: {
    kind: "phase",
    table: () => "period",
    label: () => ["period"],
    text: periodText,
  },
  lyapunov: { kind: "lyapunov", table: () => "lyapunov", label: () => ["Lyapunov exponent"], text: aboveRounding },
  mean: { kind: "mean", table: (q) => `${q}_mean`, label: (q) => join("mean of ", symbolOf(q)), text: number },
  amplitude: {
    kind: "amplitude",
    table: (q) => `${q}_amplitude`,
    label: (q) => join("amplitude of ", symbolOf(q)),
    text: aboveRounding,
  },
  survival: { kind: "survival", table: () => "survival", label: () => ["share of runs that survive"], text: number },
};
