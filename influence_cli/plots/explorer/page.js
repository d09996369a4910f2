// The page: what the reader has chosen, the controls that change it, and the address that keeps it.
// Text enters the page only as text nodes, so no label or file name is ever read as markup.

const layers = contents.layers.map((description, number) => new Layer(description, number));
const bases = layers.filter((layer) => !layer.colour); // one for each design and each way to choose seeds
const designs = [...new Set(bases.map((layer) => layer.design))];
const ways = [...new Set(bases.map((layer) => layer.choose))];
const axes = bases[0].axes.filter((axis) => axis.values.length > 1);
const measures = Object.keys(MEASURES).filter((name) => bases[0].arrays.includes(MEASURES[name].table(contents.quantities[0])));
const byId = (id) => document.getElementById(id);
const refreshers = []; // each brings one part of the page up to date
let view, addressTimer;

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function phrase(pieces) {
  return element("span", {}, ...pieces.map((text, i) => i % 2 ? element("sub", {}, text) : text));
}

/** The view that the address gives. Whatever it leaves out or gets wrong takes its default. */
function readAddress() {
  const given = new URLSearchParams(location.hash.slice(1));
  const oneOf = (key, choices) => choices.includes(given.get(key)) ? given.get(key) : choices[0];
  const names = axes.map((axis) => axis.name), across = oneOf("map.x", names);
  const place = Object.fromEntries(bases[0].axes.map(({ name, values }) => {
    const value = parseFloat(given.get(name));
    return [name, Number.isFinite(value) ? value : values[Math.floor(0.75 * values.length)]];
  }));
  const share = (given.get("view.share") ?? "").split(":").map(parseFloat);
  return {
    place: bases[0].snap(place),
    design: oneOf("design", designs),
    choose: oneOf("choose", ways),
    across,
    up: oneOf("map.y", names.filter((name) => name !== across)),
    measure: oneOf("map.colour", bases[0].isCascade ? ["mean", ...measures] : measures),
    quantity: oneOf("view.quantity", contents.quantities),
    share: isShareRange(share) ? share : contents.share,
  };
}

function isShareRange([low, high]) {
  return low >= 0 && high - low >= 1e-6 && high <= 1;
}

function writeAddress() {
  const entries = axes.map(({ name }) => [name, view.place[name]]);
  if (designs.length > 1) entries.push(["design", view.design]);
  if (ways.length > 1) entries.push(["choose", view.choose]);
  if (axes.length > 1) entries.push(["map.x", view.across], ["map.y", view.up]);
  entries.push(["map.colour", view.measure], ["view.quantity", view.quantity], ["view.share", view.share.join(":")]);
  history.replaceState(null, "", `#${new URLSearchParams(entries)}`.replaceAll("%3A", ":"));
}

/** What a picture shows: the view, with any other design or way to choose seeds, and the layers that fit. */
function sceneOf(instead = {}) {
  const scene = { ...view, ...instead }, [first] = layers;
  const fitsDesign = (layer) => layer.covers.includes(scene.design) || !(first.sweepsDesign || layer.sweepsDesign);
  const fitsSeeds = (layer) => layer.choose === scene.choose || !(first.sweepsChoose || layer.sweepsChoose);
  return { ...scene, layers: layers.filter((layer) => fitsDesign(layer) && fitsSeeds(layer)) };
}

/** Change part of the view, and draw it all again. */
async function change(changes) {
  const quantity = changes.quantity ?? view.quantity;
  if (!layers.every((layer) => layer.histograms[quantity])) {
    await Promise.all(layers.map((layer) => layer.loadHistograms(quantity)));
  }
  view = { ...view, ...changes, place: bases[0].snap({ ...view?.place, ...changes.place }) };
  refresh();
  clearTimeout(addressTimer); // browsers refuse an address that changes many times a second
  addressTimer = setTimeout(writeAddress, 100);
}

function refresh() {
  for (const refresher of refreshers) refresher();
}

/** The words of the command that draws a panel for print. `open` are the axes that it runs along. */
function command(kind, open, shown, instead = {}) {
  const { design, choose } = { ...view, ...instead };
  const words = ["influence render", ...new Set(shown.map((layer) => layer.word)), `--kind ${kind}`];
  for (const { name, values, isWhole } of bases[0].axes) {
    const { flag } = contents.names[name];
    if (!open.includes(name)) words.push(flag + view.place[name]);
    else if (!isWhole) words.push(`${flag}${values[0]}:${values.at(-1)}`);
  }
  if (shown.some((layer) => layer.sweepsDesign)) words.push(`--at design=${design}`);
  if (shown.some((layer) => layer.sweepsChoose)) words.push(`--at choose=${choose}`);
  const hasShare = ["bifurcation", "density", "mean"].includes(kind);
  if (hasShare || kind === "amplitude") words.push(`--quantity ${view.quantity}`);
  if (hasShare && open.length < 2 && view.share.join() !== "0,1") words.push(`--share ${view.share.join(":")}`);
  return words;
}

function commandLine(text) {
  const code = element("code"), button = element("button", { type: "button" });
  button.onclick = async () => {
    getSelection().selectAllChildren(code);
    try {
      await navigator.clipboard.writeText(code.textContent);
      button.textContent = "Copied";
    } catch {
      button.textContent = "Selected"; // the browser gives this page no clipboard
    }
  };
  refreshers.push(() => {
    code.replaceChildren(...text().flatMap((word, i) => [i ? " " : "", element("b", {}, word)]));
    button.textContent = "Copy";
  });
  return element("div", { className: "command" }, element("span", {}, "For print:"), code, button);
}

/** A canvas that `draw` fills. A click or a drag on it picks a cell, and hovering gives the values there. */
function picture(id, description, draw, instead = {}) {
  const canvas = element("canvas", { id, role: "img", ariaLabel: description });
  let drawn;
  refreshers.push(() => drawn = canvas.drawn = draw(canvas, sceneOf(instead)));
  const under = (event) => drawn.frame.holds(event.offsetX, event.offsetY) && drawn.at(event.offsetX, event.offsetY);
  const pick = (found) => {
    if (found) change({ place: found.place, ...instead });
  };
  canvas.onpointerdown = (event) => {
    if (event.pointerType !== "touch" && event.button === 0) pick(under(event));
  };
  canvas.onpointerup = (event) => {
    if (event.pointerType === "touch") pick(under(event)); // a finger that has just come down may be scrolling
  };
  canvas.onpointermove = (event) => {
    if (event.buttons === 1 && event.pointerType !== "touch") pick(under(event));
    showTip(event, under(event), sceneOf(instead));
  };
  canvas.onpointerleave = () => byId("tip").hidden = true;
  return canvas;
}

/** A titled part of the page. Its heading also gives the parameters that are not among the `open` axes. */
function section(title, open, ...children) {
  const heading = element("h2");
  refreshers.push(() => {
    const held = equations(axes.map(({ name }) => name).filter((name) => !open().includes(name)), view.place);
    heading.replaceChildren(phrase(title()), Object.assign(phrase(held), { className: "held" }));
  });
  return element("section", {}, heading, ...children);
}

/** The values of a cell: for each row, its key, its label, and a text for each layer of the scene. */
function rowsOf({ layers: shown, quantity }, place) {
  const rows = Object.entries(MEASURES).map(([key, { table, label, text }]) => [key, label(quantity), shown.map((layer) => {
    const value = layer.tables[table(quantity)]?.[layer.cellAt(place)];
    if (value === undefined) return "";
    return key === "survival" ? `${text(value)} (${Math.round(value * layer.runs)} of ${layer.runs})` : text(value);
  })]);
  rows.splice(3, 0, ["interval", ["its 95% interval"], shown.map((layer) => ["low", "high"]
    .flatMap((end) => layer.tables[`${quantity}_${end}`]?.[layer.cellAt(place)] ?? []).map((v) => number(v)).join(" to "))]);
  // A theory's nearest cell may lie elsewhere, and then the reader must know.
  const own = shown.map((layer) => layer.snap(place));
  for (const name of Object.keys(place).filter((name) => own.some((each) => name in each && each[name] !== place[name]))) {
    rows.unshift(["elsewhere", join("at ", symbolOf(name)), own.map((each) => name in each ? number(each[name]) : "")]);
  }
  return rows.filter(([, , texts]) => texts.some(Boolean));
}

function showValues() {
  const scene = sceneOf(), names = scene.layers.map((layer) => element("th", { scope: "col" }, layer.name));
  scene.layers.forEach((layer, i) => names[i].style.color = layer.colour ?? "");
  const rows = rowsOf(scene, view.place).map(([className, label, texts]) => element("tr", { className },
    element("th", { scope: "row" }, phrase(label)), ...texts.map((text) => element("td", {}, text))));
  byId("values").replaceChildren(element("thead", {}, element("tr", {}, element("th"), ...names)), element("tbody", {}, ...rows));
}

function showTip(event, found, scene) {
  const tip = byId("tip"), [base] = scene.layers;
  tip.hidden = !found;
  if (!found) return;
  const place = base.snap({ ...view.place, ...found.place }), lines = [equations(axes.map(({ name }) => name), place)];
  if (found.share >= 0 && found.share <= 1) {
    const { bins, counts, total } = base.histogram(view.quantity, base.cellAt(place)), width = base.binWidth;
    // A pixel covers several bins, so the nearest one with samples is meant, if it is within reach.
    const index = nearest(bins, found.share / width - 0.5), reach = 0.01 * (view.share[1] - view.share[0]);
    const isNear = Math.abs((bins[index] + 0.5) * width - found.share) <= Math.max(reach, base.grain(place) / 2);
    const bin = isNear ? bins[index] : Math.floor(found.share / width);
    const span = ` from ${number(bin * width)} to ${number(Math.min((bin + 1) * width, 1))}`;
    lines.push(join(symbolOf(view.quantity), span, `: ${isNear ? counts[index] : 0} of ${total} samples`));
  }
  for (const [, label, [text]] of rowsOf({ ...scene, layers: [base] }, place)) lines.push(join(label, `: ${text}`));
  tip.replaceChildren(...lines.map((line) => element("div", {}, phrase(line))));
  const beside = (at, size, room) => `${Math.max(at + 16 + size < room ? at + 16 : at - 12 - size, 0)}px`;
  tip.style.left = beside(event.clientX, tip.offsetWidth, document.documentElement.clientWidth);
  tip.style.top = beside(event.clientY, tip.offsetHeight, innerHeight);
}

function addMenu(id, words, choices, changes = (value) => ({ [id]: value })) {
  if (choices.length < 2) return;
  const menu = element("select", { id }, ...choices.map(([value, text]) => element("option", { value }, text)));
  menu.onchange = () => change(changes(menu.value));
  refreshers.push(() => menu.value = view[id]);
  byId("controls").append(element("label", {}, words, menu));
}

function buildControls() {
  const words = (name) => [name, contents.names[name].words + (name === "rho" || name === "phi" ? ` ${symbolOf(name)}` : "")];
  const measureNames = measures.map((name) => [name, name === "lyapunov" ? "Lyapunov exponent" : name]);
  addMenu("design", "Design", designs.map((design) => [design, design]));
  addMenu("choose", "Seeds", ways.map((way) => [way, way]));
  if (axes.length) addMenu("measure", axes.length > 1 ? "Colour by" : "Curve of", measureNames);
  if (axes.length > 2) {
    const choices = axes.map(({ name }) => [name, contents.names[name].words.replace(/^parameter$/, name)]);
    addMenu("across", "Across", choices, (across) => ({ across, up: across === view.up ? view.across : view.up }));
    addMenu("up", "Up", choices, (up) => ({ up, across: up === view.across ? view.up : view.across }));
  }
  addMenu("quantity", "Show", contents.quantities.map(words));
  const ends = ["lowest", "highest"].map((end) =>
    element("input", { type: "number", id: end, min: 0, max: 1, step: 0.05, ariaLabel: `${end} share shown` }));
  ends.forEach((input, i) => {
    refreshers.push(() => input.value = view.share[i]);
    input.onchange = () => {
      const share = ends.map((each) => each.valueAsNumber);
      change(isShareRange(share) ? { share } : {});
    };
  });
  const key = element("div", { id: "key" });
  byId("controls").append(element("label", {}, "Share from", ends[0], "to", ends[1]), key);
  refreshers.push(() => key.replaceChildren(...(layers.length > bases.length ? sceneOf().layers : []).map((layer) => {
    const swatch = element("i");
    swatch.style.background = layer.colour ?? "#80858d";
    return element("span", {}, swatch, layer.name);
  })));

  for (const { name, values } of axes) {
    const slider = element("input", { type: "range", min: 0, max: values.length - 1 }), shown = element("output");
    slider.oninput = () => change({ place: { [name]: values[slider.value] } });
    refreshers.push(() => {
      slider.value = values.indexOf(view.place[name]);
      slider.ariaValueText = shown.value = number(view.place[name]);
    });
    byId("sliders").append(element("label", {}, phrase(labelOf(name)), slider, shown));
  }
}

function buildPanels() {
  const plane = () => [view.across, view.up].filter(Boolean), linked = byId("linked");
  const having = (names) => sceneOf().layers.filter((layer) => names.every((name) => layer.axis(name)));
  if (axes.length) {
    const draw = (canvas, scene) =>
      (axes.length > 1 ? drawMap : drawCurve)(canvas, scene, ...plane().map((name) => bases[0].axis(name)));
    const shown = () => axes.length === 1 && view.measure === "mean" ? having(plane()) : sceneOf().layers.slice(0, 1);
    const title = () => join(axes.length > 1 ? "Map of the " : "The ", MEASURES[view.measure].label(view.quantity));
    byId("overview").append(section(title, plane, picture("map", "The swept parameters; click to pick a cell", draw),
      commandLine(() => command(MEASURES[view.measure].kind, plane(), shown()))));
  }
  for (const axis of axes) {
    const draw = (canvas, scene) => drawDiagram(canvas, scene, axis), open = () => [axis.name];
    linked.append(section(() => join("Along ", labelOf(axis.name)), open,
      picture(`along-${axis.name}`, `Bifurcation diagram along ${axis.name}`, draw),
      commandLine(() => command("bifurcation", open(), having(open())))));
  }
  linked.append(section(() => ["Density"], () => [], picture("density", "Density of the chosen cell", drawDensity),
    commandLine(() => command("density", [], sceneOf().layers.slice(0, 1)))));
  if (ways.length > 1) linked.prepend(sideBySide("Each way to choose seeds", "choose", ways));
  if (designs.length > 1) linked.prepend(sideBySide("Each design", "design", designs));
}

/** A section with a small picture for each of the `words` that the `key` of the view can be. */
function sideBySide(title, key, words) {
  const open = () => [view.across].filter(Boolean);
  const draw = (canvas, scene) => (view.across ? drawDiagram : drawDensity)(canvas, scene, bases[0].axis(view.across));
  const tiles = words.map((word) => {
    const tile = element("div", {}, element("h3", {}, word), picture(`${key}-${word}`, word, draw, { [key]: word }));
    refreshers.push(() => tile.classList.toggle("chosen", word === view[key]));
    return tile;
  });
  const shown = () => words.flatMap((word) => sceneOf({ [key]: word }).layers)
    .filter((layer) => open().every((name) => layer.axis(name)));
  return section(() => [title], open, element("div", { className: "designs" }, ...tiles),
    commandLine(() => command(view.across ? "bifurcation" : "density", open(), shown(), { [key]: words.join() })));
}

function followKey(event) {
  const moves = { ArrowLeft: [view.across, -1], ArrowRight: [view.across, 1], ArrowDown: [view.up, -1], ArrowUp: [view.up, 1] };
  const [name, step] = moves[event.key] ?? [];
  if (!name || event.target.matches("input, select") || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  const { values } = bases[0].axis(name), index = values.indexOf(view.place[name]) + step * (event.shiftKey ? 10 : 1);
  change({ place: { [name]: values[Math.min(Math.max(index, 0), values.length - 1)] } });
}

async function start() {
  byId("summary").textContent = contents.summary;
  byId("notes").append(...contents.notes.map((note) => element("p", {}, note)));
  byId("made").textContent = `Made with influence ${contents.version}. This page holds all its data, and works offline.`;
  for (const { file, spec } of new Map(layers.map((layer) => [layer.word, layer])).values()) {
    byId("specs").append(element("details", {}, element("summary", {}, `The spec of ${file}`), element("pre", {}, spec)));
  }
  const first = readAddress();
  await Promise.all(layers.flatMap((layer) => [layer.loadTables(), layer.loadHistograms(first.quantity)]));
  buildControls();
  buildPanels();
  refreshers.push(showValues);
  byId("status").hidden = true;
  document.querySelector("main").hidden = false;
  await change(first);
  addEventListener("keydown", followKey);
  addEventListener("resize", refresh);
  addEventListener("hashchange", () => change(readAddress()));
}

start().catch((error) => {
  const textContent = `This page could not be shown. It needs a browser from 2023 or later, and the whole file. (${error})`;
  Object.assign(byId("status"), { hidden: false, textContent });
  throw error;
});
