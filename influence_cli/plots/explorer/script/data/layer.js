// The results on the page, as layers.
//
// A result is one layer, unless it has axes of words, such as the design. Then it has a layer for each choice
// of words, so that all the axes of a layer hold numbers. The layers of the result that the reader explores
// are the bases. The others are theories, which are drawn over a base.
//
// A place is an object that gives each parameter a value. A cell is an index into the tables of a layer.

import { Axis } from "./axis.js";
import { contents } from "./contents.js";
import { formatNumber } from "./numbers.js";
import { joinPhrases, symbolOf } from "./phrases.js";
import { unpackHistograms, unpackTable } from "./unpacking.js";

const DIGITS_OF_A_FIXED_VALUE = 8;

class Layer {
  /** `number` is the layer's index among all layers, with which the ids of its arrays begin. */
  constructor(description, number) {
    this.number = number;
    this.name = description.name;
    this.path = description.path; // A command names the layer's result by this.
    this.words = description.words; // An example is { design: "D-F" }.
    this.colour = description.colour; // Only a theory has one.
    this.differences = description.differences; // These are the keys that a theory has set otherwise.
    this.theoryNumbers = description.theoryNumbers; // These layers are drawn over this one.
    this.axes = axesOf(description.axes);
    this.fixedValues = description.fixedValues;
    this.binWidth = description.binWidth;
    this.nodeCount = description.nodeCount; // Only a simulation has one.
    this.runCount = description.runCount;
    this.hasDeadRuns = description.hasDeadRuns;
    this.tableNames = description.tableNames;
    this.tables = new Map();
    this.histograms = new Map();
    this.histogramsUnpacked = new Map();
  }

  async loadTables() {
    for (const name of this.tableNames) {
      this.tables.set(name, await unpackTable(`${this.number}.${name}`));
    }
  }

  /** Unpack the histograms of ρ or φ, unless that has been begun. They are most of the page's size. */
  async loadHistograms(quantity) {
    if (!this.histogramsUnpacked.has(quantity)) {
      this.histogramsUnpacked.set(quantity, unpackHistograms(`${this.number}.${quantity}`));
    }
    this.histograms.set(quantity, await this.histogramsUnpacked.get(quantity));
  }

  /** The axis of a parameter, or undefined if the layer does not sweep it. */
  axis(name) {
    return this.axes.find((axis) => axis.name === name);
  }

  /** The index along an axis that is nearest to a place. A place need not name an axis that has one value. */
  indexAt(axis, place) {
    return axis.values.length === 1 ? 0 : axis.indexNearestTo(place[axis.name]);
  }

  /** The cell that is nearest to a place. */
  cellAt(place) {
    let cell = 0;
    for (const axis of this.axes) {
      cell += axis.stride * this.indexAt(axis, place);
    }
    return cell;
  }

  /**
   * The place of the cell that is nearest to another place. It includes the parameters that are not swept.
   */
  nearestPlace(place) {
    const nearest = { ...this.fixedValues };
    for (const axis of this.axes) {
      nearest[axis.name] = axis.values[this.indexAt(axis, place)];
    }
    return nearest;
  }

  /** The parameters in which the nearest cell differs from a place. */
  namesThatDifferFrom(place) {
    const nearest = this.nearestPlace(place);
    return Object.keys(nearest).filter((name) => Object.hasOwn(place, name) && place[name] !== nearest[name]);
  }

  /** The cells along one axis, on the line through a place. */
  cellsAlong(axis, place) {
    const firstCell = this.cellAt({ ...place, [axis.name]: axis.values[0] });
    return axis.values.map((_, index) => firstCell + index * axis.stride);
  }

  /** A table's number for the cell that is nearest to a place, or undefined if there is no such table. */
  valueAt(tableName, place) {
    return this.tables.get(tableName)?.[this.cellAt(place)];
  }

  histogramOf(quantity, cell) {
    return this.histograms.get(quantity).of(cell);
  }

  /** The share at the centre of a bin. */
  shareOf(bin) {
    return (bin + 0.5) * this.binWidth;
  }

  /** The finest difference between shares at a place: a bin, or one node if the network is small. */
  resolutionAt(place) {
    if (this.nodeCount === null) {
      return this.binWidth;
    }
    const nodeCount = this.axis("nodes") ? place.nodes : this.nodeCount;
    return Math.max(this.binWidth, 1 / nodeCount);
  }

  /** The value of a parameter as text. */
  format(name, value) {
    const axis = this.axis(name);
    return axis ? axis.format(value) : formatNumber(value, DIGITS_OF_A_FIXED_VALUE);
  }

  /** A phrase such as "k_avg = 30, α = 0.9", for these parameters of the cell that is nearest to a place. */
  equations(names, place) {
    const nearest = this.nearestPlace(place);
    const equations = names.map((name) => [...symbolOf(name), ` = ${this.format(name, nearest[name])}`]);
    return joinPhrases(equations, ", ");
  }
}

/** The axes of a layer. In its tables, the last of them changes fastest. */
function axesOf(descriptions) {
  const axes = [];
  let stride = 1;
  for (const description of [...descriptions].reverse()) {
    axes.unshift(new Axis(description, stride));
    stride *= description.values.length;
  }
  return axes;
}

export const layers = contents.layers.map((description, number) => new Layer(description, number));
export const bases = layers.filter((layer) => layer.colour === null);

/** The axes along which the reader can move. They are the same in every base. */
export const varyingAxes = bases[0].axes.filter((axis) => axis.values.length > 1);
