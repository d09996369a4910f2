// The key under a picture, which says what its colours and marks stand for.

import { joinPhrases, plainText } from "../data/phrases.js";
import { ALL_DIED_COLOUR, drawDiagram, SOME_DIED_COLOUR } from "../drawing/diagram.js";
import { element, phraseElement } from "./elements.js";

const BASE_KEY_COLOUR = "#80858d";
const LINE_SIGN = "━";

/** The elements of a panel's key. A panel that shows one layer and no marks needs none. */
export function keyOf(panel) {
  const entries = [];
  if (panel.scenes.some((scene) => scene.theories.length > 0)) {
    const [firstName, ...otherNames] = new Set(panel.scenes.map((scene) => scene.base.name));
    const baseName = otherNames.length === 0 ? firstName : "simulation"; // Only its designs differ in name.
    entries.push({ sign: LINE_SIGN, colour: BASE_KEY_COLOUR, label: [baseName] });
  }
  for (const { theories, place } of panel.scenes) {
    for (const theory of theories) {
      entries.push({
        sign: LINE_SIGN,
        colour: theory.colour,
        label: labelOfTheory(theory, place, panel.axes),
      });
    }
  }
  if (panel.draw === drawDiagram && panel.scenes.some((scene) => scene.base.hasDeadRuns)) {
    entries.push({ sign: "○", colour: SOME_DIED_COLOUR, label: ["some runs died, and are left out"] });
    entries.push({ sign: "×", colour: ALL_DIED_COLOUR, label: ["all runs died"] });
  }
  const distinctEntries = new Map(entries.map((entry) => [plainText(entry.label), entry]));
  return [...distinctEntries.values()].map(entryElement);
}

/** The name of a theory, and all in which it differs from what it is drawn over. */
function labelOfTheory(theory, place, panelAxes) {
  const isAlongPanel = (name) => panelAxes.some((axis) => axis.name === name);
  const otherValues = theory.namesThatDifferFrom(place).filter((name) => !isAlongPanel(name));
  const differences = theory.differences.map((text) => [text]);
  if (otherValues.length > 0) {
    differences.unshift(theory.equations(otherValues, place));
  }
  if (differences.length === 0) {
    return [theory.name];
  }
  return [`${theory.name}, but with `, ...joinPhrases(differences, ", ")];
}

function entryElement({ sign, colour, label }) {
  const signElement = element("b", { ariaHidden: "true" }, sign);
  signElement.style.color = colour;
  return element("li", {}, signElement, phraseElement(label));
}
