// The parts of the page that never change: what was run, the notes on it, and the specs.

import { contents } from "../data/contents.js";
import { bases } from "../data/layer.js";
import { labelOf } from "../data/phrases.js";
import { byId, element, tableRow } from "./elements.js";

export function showWhatWasRun() {
  byId("summary").textContent = contents.summary;
  byId("notes").append(...contents.notes.map((note) => element("li", {}, note)));

  for (const [name, value] of Object.entries(contents.parameters)) {
    byId("parameters").append(tableRow(labelOf(name), [bases[0].format(name, value)]));
  }
  for (const [label, text] of Object.entries(contents.settings)) {
    byId("parameters").append(tableRow([label], [text]));
  }

  for (const { fileName, text } of contents.specs) {
    const summary = element("summary", {}, `The spec of ${fileName}`);
    byId("specs").append(element("details", {}, summary, element("pre", {}, text)));
  }
}
