// The numbers of one cell, as rows for the table under "This cell" and for the tooltip.
//
// A row has a `name`, a `label`, which is a phrase, and `texts`, with one text for each layer. A text is
// empty where the layer has no such number.

import { allMeasuresOf } from "../data/measures.js";
import { formatNumber } from "../data/numbers.js";
import { symbolOf } from "../data/phrases.js";
import { byId, element, tableRow } from "./elements.js";
import { currentScene } from "./state.js";

/** Fill the table with the numbers of the chosen cell, in a column for the base and one for each theory. */
export function showValues() {
  const { base, theories, quantity, place } = currentScene();
  const columns = [base, ...theories];
  const headings = columns.map((layer) => {
    const heading = element("th", { scope: "col" }, layer.name);
    heading.style.color = layer.colour ?? "";
    return heading;
  });
  const rows = [...rowsOfOtherPlaces(columns, place), ...rowsOfMeasures(columns, quantity, place)];
  const head = element("thead", {}, element("tr", {}, element("th"), ...headings));
  const body = element(
    "tbody",
    {},
    ...rows.map((row) => tableRow(row.label, row.texts, { className: row.name })),
  );
  byId("values").replaceChildren(head, body);
}

/** A row for each parameter in which the nearest cell of a theory differs from the chosen one. */
function rowsOfOtherPlaces(columns, place) {
  const names = new Set(columns.flatMap((layer) => layer.namesThatDifferFrom(place)));
  return [...names].map((name) => {
    const texts = columns.map((layer) => {
      const nearest = layer.nearestPlace(place);
      return Object.hasOwn(nearest, name) ? layer.format(name, nearest[name]) : "";
    });
    return { name: "elsewhere", label: ["at ", ...symbolOf(name)], texts };
  });
}

/** The rows of all measures that any of these layers has at a place. */
export function rowsOfMeasures(columns, quantity, place) {
  const rows = [];

  /** Add a row. `textOf` gets the number that a layer has in a table, and the layer. */
  function addRow(name, label, table, textOf) {
    const texts = columns.map((layer) =>
      layer.tables.has(table) ? textOf(layer.valueAt(table, place), layer) : "",
    );
    if (texts.some((text) => text !== "")) {
      rows.push({ name, label, texts });
    }
  }

  for (const { name, label, table, format } of allMeasuresOf(quantity)) {
    addRow(name, label, table, (number, layer) => {
      return name === "survival" ? formatSurvival(number, layer.runCount) : format(number);
    });
    addRow(`${name}-interval`, ["its 95% interval"], `${table}_low`, (low, layer) => {
      return `${format(low)} to ${format(layer.valueAt(`${table}_high`, place))}`;
    });
    addRow(`${name}-living`, ["mean of the runs that survive"], `${table}_living`, (number) =>
      format(number),
    );
  }
  return rows;
}

function formatSurvival(share, runCount) {
  return `${formatNumber(share)} (${Math.round(share * runCount)} of ${runCount})`;
}
