// Making the elements of the page.
//
// Text enters the page only as text nodes, so that no label or file name is ever read as markup.

export function byId(id) {
  return document.getElementById(id);
}

/** A new element with these properties. Its children are elements or strings. */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** A new element that shows a phrase, with its subscripts. */
export function phraseElement(phrase, properties = {}) {
  const parts = phrase.map((part) => (part.subscript ? element("sub", {}, part.subscript) : part));
  return element("span", properties, ...parts);
}

/** A new row of a table. Its label is a phrase, and each text gets a column. */
export function tableRow(label, texts, properties = {}) {
  const heading = element("th", { scope: "row" }, phraseElement(label));
  return element("tr", properties, heading, ...texts.map((text) => element("td", {}, text)));
}

/** A new place for a message about what was typed into a field. It takes no room while it is empty. */
export function messageElement() {
  return element("p", { className: "message", role: "alert" });
}
