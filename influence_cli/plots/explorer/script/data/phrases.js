// What parameters and shares are called.
//
// A name such as k_avg has a subscript, and must be written both into the page and onto a canvas. So names
// are phrases. A phrase is a list of parts, and a part is either a string or an object `{ subscript: "avg"
// }`.

import { contents } from "./contents.js";

/** The symbol of a parameter or a share, as a phrase. One that has no symbol goes by its name in the spec. */
export function symbolOf(name) {
  const { symbol } = contents.names[name];
  if (!symbol) {
    return [name];
  }
  const [letter, subscript] = symbol.split("_");
  return subscript ? [letter, { subscript }] : [letter];
}

/** The words for a parameter or a share, followed by its symbol if it has one. */
export function labelOf(name) {
  const { words, symbol } = contents.names[name];
  return symbol ? [`${words} `, ...symbolOf(name)] : [words];
}

/** One phrase made of several, with a separator between them. */
export function joinPhrases(phrases, separator) {
  return phrases.flatMap((phrase, index) => (index === 0 ? phrase : [separator, ...phrase]));
}

/** A phrase as a string, for a place that cannot show subscripts. */
export function plainText(phrase) {
  return phrase.map((part) => (part.subscript ? `_${part.subscript}` : part)).join("");
}
