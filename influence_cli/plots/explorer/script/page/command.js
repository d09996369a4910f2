// The command under a panel, which draws that panel for print.

import { contents } from "../data/contents.js";
import { element } from "./elements.js";

const NEEDS_NO_QUOTES = /^[\p{L}\p{N}_@%+=:,./-]+$/u;
const NOT_FOR_FILE_NAMES = /^[-=.]|[^\p{L}\p{N}_+=.-]/gu;
const LONGEST_STEM = 40; // So many letters of the result's name begin the name of the figure.

/** The line that shows a command, with a button that copies it. */
export class CommandLine {
  constructor() {
    this.code = element("code");
    this.button = element("button", { type: "button" });
    this.button.addEventListener("click", () => this.copy());
    this.element = element(
      "div",
      { className: "command" },
      element("span", {}, "For print:"),
      this.code,
      this.button,
    );
  }

  /** Show the command for a panel. A flag stays on one line with its value. */
  show(panel) {
    this.code.replaceChildren("influence render");
    for (const part of commandOf(panel)) {
      this.code.append(" ", element("span", {}, part.map(quotedForShell).join(" ")));
    }
    this.button.textContent = "Copy";
  }

  async copy() {
    getSelection().selectAllChildren(this.code);
    try {
      await navigator.clipboard.writeText(this.code.textContent);
      this.button.textContent = "Copied";
    } catch {
      this.button.textContent = "Selected"; // The browser gives this page no clipboard.
    }
  }
}

/**
 * The arguments of `influence render` for a panel, in parts: a result by itself, or a flag with its value.
 */
function commandOf(panel) {
  const shownLayers = panel.scenes.flatMap((scene) => [scene.base, ...scene.theories]);
  const paths = new Set(shownLayers.map((layer) => layer.path));
  const held = heldValues(panel, shownLayers);
  const words = shownWords(shownLayers);

  const parts = [...paths].map((path) => [path]);
  parts.push(["--kind", panel.kind]);
  if (panel.axes.length > 0) {
    parts.push(["--axes", panel.axes.map((axis) => axis.name).join(",")]);
  }
  for (const axis of panel.axes.filter((each) => each.selection)) {
    parts.push(flagOfParameter(axis.name, axis.selection));
  }
  for (const [name, { value }] of held) {
    parts.push(flagOfParameter(name, String(value)));
  }
  for (const [name, wordsOnAxis] of words) {
    parts.push(["--at", `${name}=${[...wordsOnAxis].join(",")}`]);
  }
  for (const [flag, value] of Object.entries(panel.flags)) {
    parts.push([`--${flag}`, value]);
  }
  parts.push(["-o", figureName(panel, held, words)]);
  return parts;
}

/**
 * The `value` and its `text` for each parameter that a layer sweeps and the panel holds still. A theory may
 * sweep one that the base does not have, and then the value is the theory's own.
 */
function heldValues(panel, shownLayers) {
  const { base, place } = panel.scenes[0];
  const held = new Map();
  for (const layer of shownLayers) {
    for (const { name } of layer.axes) {
      const source = Object.hasOwn(place, name) ? base : layer;
      const value = source.nearestPlace(place)[name];
      held.set(name, { value, text: source.format(name, value) });
    }
  }
  for (const axis of panel.axes) {
    held.delete(axis.name);
  }
  return held;
}

/** For each axis of words, the set of words that these layers have on it. */
function shownWords(shownLayers) {
  const words = new Map();
  for (const layer of shownLayers) {
    for (const [name, word] of Object.entries(layer.words)) {
      words.set(name, (words.get(name) ?? new Set()).add(word));
    }
  }
  return words;
}

function flagOfParameter(name, text) {
  return contents.names[name].hasOwnFlag ? [`--${name}`, text] : ["--at", `${name}=${text}`];
}

/**
 * A name that says what the figure shows, so that the figure of another panel or cell does not replace it.
 */
function figureName(panel, held, words) {
  const parts = [[...contents.stem].slice(0, LONGEST_STEM).join(""), panel.kind];
  parts.push(...panel.axes.map((axis) => axis.name));
  for (const [name, { text }] of held) {
    parts.push(`${name}=${text.replace("−", "-")}`);
  }
  for (const wordsOnAxis of words.values()) {
    parts.push([...wordsOnAxis].join("+"));
  }
  const { quantity, group } = panel.flags;
  parts.push(...[quantity, group].filter((subject) => subject !== undefined));
  return `${parts.join("-").replace(NOT_FOR_FILE_NAMES, "_")}.png`;
}

function quotedForShell(argument) {
  if (NEEDS_NO_QUOTES.test(argument)) {
    return argument;
  }
  return `'${argument.replaceAll("'", `'"'"'`)}'`;
}
