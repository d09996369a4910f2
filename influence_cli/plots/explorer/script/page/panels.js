// The panels of the page, and what each of them shows.
//
// On each refresh a panel is described anew from the state. Its pictures, its key and its command all follow
// from that one description, so they cannot disagree. A description has these parts:
//
// - `title` is a phrase.
// - `axes` are the swept parameters that its pictures run along. There are none, one or two.
// - `scenes` has a scene for each of its pictures, with just the theories that are drawn in it.
// - `draw` is the function that draws one picture.
// - `kind` and `flags` make `influence render` draw the same.

import { contents } from "../data/contents.js";
import { varyingAxes } from "../data/layer.js";
import { joinPhrases, labelOf, plainText } from "../data/phrases.js";
import { rangeOfMeasure } from "../drawing/colouring.js";
import { drawCurve } from "../drawing/curve.js";
import { drawDensity } from "../drawing/density.js";
import { drawDiagram } from "../drawing/diagram.js";
import { drawMap } from "../drawing/map.js";
import { CommandLine } from "./command.js";
import { byId, element, phraseElement } from "./elements.js";
import { keyOf } from "./key.js";
import { Picker } from "./picker.js";
import { currentScene, onRedraw, onRefresh, state } from "./state.js";

export function buildPanels() {
  if (varyingAxes.length > 0) {
    addPanel("overview", "map", describeOverview);
  }
  for (const wordAxis of contents.wordAxes.filter(({ words }) => words.length > 1)) {
    addPanelOfTiles(wordAxis);
  }
  for (const axis of varyingAxes) {
    addPanel("linked", `along-${axis.name}`, () => describeDiagrams(axis, [currentScene()]));
  }
  addPanel("linked", "density", () => describeDensities([currentScene()]));
}

function varyingAxis(name) {
  return varyingAxes.find((axis) => axis.name === name);
}

/** A scene with only those of its theories that pass a test. */
function keepTheories(scene, isKept) {
  return { ...scene, theories: scene.theories.filter(isKept) };
}

/** Describe the map, or the curve that takes its place if only one parameter is swept. */
function describeOverview() {
  const scene = currentScene();
  const { label, table, scale, kind } = scene.measure;
  const flags = { ...scene.measure.flags };
  if (kind === "mean" || kind === "survival") {
    const { low, high } = rangeOfMeasure(scene);
    flags.share = `${low}:${high}`;
  }
  if (varyingAxes.length === 1) {
    const hasCurve = (theory) => theory.axis(state.across) && theory.tables.has(table);
    const scenes = [keepTheories(scene, hasCurve)];
    return { title: ["The ", ...label], axes: varyingAxes, scenes, draw: drawCurve, kind, flags };
  }
  const hasOwnPalette = scale === "period" || scale === "lyapunov";
  if (contents.colourMapName && !hasOwnPalette) {
    flags.cmap = contents.colourMapName;
  }
  const axes = [varyingAxis(state.across), varyingAxis(state.up)];
  const scenes = [{ ...scene, theories: [] }];
  return { title: ["Map of the ", ...label], axes, scenes, draw: drawMap, kind, flags };
}

function describeDiagrams(axis, scenes) {
  return {
    title: ["Along ", ...labelOf(axis.name)],
    axes: [axis],
    scenes: scenes.map((scene) => keepTheories(scene, (theory) => theory.axis(axis.name))),
    draw: drawDiagram,
    kind: "bifurcation",
    flags: flagsOfDensities(),
  };
}

function describeDensities(scenes) {
  return {
    title: ["Density"],
    axes: [],
    scenes,
    draw: drawDensity,
    kind: "density",
    flags: flagsOfDensities(),
  };
}

function flagsOfDensities() {
  return { quantity: state.quantity, share: state.shareRange.join(":") };
}

/** Add a panel with one picture to a column of the page. */
function addPanel(columnId, canvasId, describe) {
  const picker = new Picker(canvasId);
  byId(columnId).append(panelElement(describe, [picker], picker.canvas));
}

/** Add a panel with a small picture for each word of an axis of words, such as each design. */
function addPanelOfTiles({ name, heading, words }) {
  const pickers = words.map((word) => new Picker(`${name}-${word}`));
  const tiles = words.map((word, index) => {
    const tile = element("div", {}, element("h3", {}, word), pickers[index].canvas);
    onRefresh(() => tile.classList.toggle("chosen", word === state.words[name]));
    return tile;
  });

  function describe() {
    const scenes = words.map((word) => currentScene({ [name]: word }));
    const panel = state.across
      ? describeDiagrams(varyingAxis(state.across), scenes)
      : describeDensities(scenes);
    return { ...panel, title: [heading] };
  }

  byId("linked").append(panelElement(describe, pickers, element("div", { className: "tiles" }, ...tiles)));
}

/**
 * A new panel, which keeps itself up to date. `body` is the element that holds the canvases of the pickers.
 */
function panelElement(describe, pickers, body) {
  const heading = element("h2");
  const key = element("ul", { className: "key" });
  const commandLine = new CommandLine();
  onRefresh(() => {
    const panel = describe();
    const title = phraseElement(panel.title, { className: "title" });
    heading.replaceChildren(title, " ", phraseElement(heldOf(panel), { className: "held" }));
    key.replaceChildren(...keyOf(panel));
    commandLine.show(panel);
  });
  onRedraw(() => {
    const panel = describe();
    panel.scenes.forEach((scene, index) => {
      const picker = pickers[index];
      picker.show(scene, panel.draw(picker.canvas, scene, panel.axes), plainText(panel.title));
    });
  });
  return element("section", {}, heading, body, key, commandLine.element);
}

/** A phrase with the words and the swept parameters that are the same throughout a panel. */
function heldOf({ axes, scenes }) {
  const { base, place } = scenes[0];
  const isShared = (name) => scenes.every((scene) => scene.base.words[name] === base.words[name]);
  const words = Object.keys(base.words)
    .filter(isShared)
    .map((name) => [`${name} = ${base.words[name]}`]);
  const heldNames = varyingAxes.filter((axis) => !axes.includes(axis)).map((axis) => axis.name);
  const equations = heldNames.map((name) => base.equations([name], place));
  return joinPhrases([...words, ...equations], ", ");
}
