// The four pictures. Each draws a scene, and returns its frame and what lies under a point of it.
//
// A scene is the layers to show (the first is the one explored), the chosen place, the quantity (ρ or φ), the
// range of that share, and the measure that colours the map.

const PERIODS = ["died", "1", "2", "4", "8", "16", "other", "none"];
const DASHES = [[6, 3], [8, 3, 2, 3], [2, 3]];

/** The index of a period in PERIODS. A negative period stands for a run that died, and 0 for none found. */
function periodCategory(period) {
  if (period < 0) return PERIODS.indexOf("died");
  if (period === 0) return PERIODS.indexOf("none");
  return PERIODS.indexOf(PERIODS.includes(String(period)) ? String(period) : "other");
}

/** The range of a measure, and each value's place in its palette. They are those of the figures for print. */
function colouring({ measure, quantity }, values) {
  const label = MEASURES[measure].label(quantity), { palettes } = contents;
  if (measure === "period") {
    const ticks = PERIODS.map((text, i) => [i, text]);
    return { ...range(label, -0.5, PERIODS.length - 0.5, { ticks }), palette: palettes.period, level: periodCategory };
  }
  const finite = values.filter(Number.isFinite), most = finite.reduce((a, b) => Math.max(a, b), -Infinity);
  if (measure === "lyapunov") {
    const secondPercentile = finite.sort()[Math.floor(0.02 * finite.length)] ?? 0;
    const low = Math.min(Math.max(secondPercentile, -3), -0.05); // as `lyapunov_range` in orbits.py has it
    const high = Math.max(most, 0.05), part = (value) => 0.5 + 0.5 * value / (value < 0 ? -low : high);
    return { ...range(label, low, high), palette: palettes.lyapunov, level: (value) => Math.max(value, low), part };
  }
  const high = measure === "amplitude" ? Math.max(most, 1e-3) : 1;
  return { ...range(label, 0, high), palette: palettes.share, level: Number };
}

/** A layer's table of the scene's measure, and its colouring, which is worked out only once. */
function measured(scene, layer) {
  const name = MEASURES[scene.measure].table(scene.quantity), table = layer.tables[name];
  layer.colourings ??= {};
  return { table, colours: table && (layer.colourings[name] ??= colouring(scene, table)) };
}

/** The index in a colouring's palette of the colour for a level. */
function shadeOf({ low, high, palette, part }, level) {
  const place = part ? part(level) : (level - low) / (high - low);
  return Math.min(Math.max(Math.floor(place * palette.length), 0), palette.length - 1);
}

/** For each pixel along a side of the image, the index of the value that covers it, or −1. */
function coverage(axis, count, toPixel) {
  return Int32Array.from({ length: count }, (_, pixel) => {
    const value = toPixel.invert(pixel + 0.5), index = nearest(axis.values, value);
    return value >= axis.spans[index][0] && value <= axis.spans[index][1] ? index : -1;
  });
}

/** Draw the scene's measure as colours over two axes. */
function drawMap(canvas, scene, across, up) {
  const [base] = scene.layers, { table, colours } = measured(scene, base), { place } = scene;
  const frame = new Frame(canvas, rangeOfAxis(across), rangeOfAxis(up), 80);
  const columns = coverage(across, frame.columns, frame.column), rows = coverage(up, frame.rows, frame.row);
  const corner = base.cellAt({ ...place, [across.name]: -Infinity, [up.name]: -Infinity });
  frame.paint([base.number, scene.measure, scene.quantity, across.name, up.name, corner], (bytes) => {
    const opaque = new Uint32Array(Uint8Array.from(colours.palette.flatMap((hex) => [...rgbOf(hex), 255])).buffer);
    const pixels = new Uint32Array(bytes.buffer);
    rows.forEach((j, row) => {
      const start = row * frame.columns;
      if (j === rows[row - 1]) return pixels.copyWithin(start, start - frame.columns, start);
      for (let column = 0; j >= 0 && column < frame.columns; column++) {
        const value = columns[column] < 0 ? NaN : table[corner + columns[column] * across.stride + j * up.stride];
        if (!Number.isNaN(value)) pixels[start + column] = opaque[shadeOf(colours, colours.level(value))];
      }
    });
  });
  const x = frame.x(place[across.name]), y = frame.y(place[up.name]);
  const cross = [[frame.left, y], [x - 6, y], [NaN], [x + 6, y], [frame.right, y], [NaN],
    [x, frame.top], [x, y - 6], [NaN], [x, y + 6], [x, frame.bottom]];
  frame.path(cross, { colour: "#ffffffb0", width: 2.5 });
  frame.path(cross, { colour: ACCENT, dashes: [4, 3] });
  frame.drawAxes();
  frame.circle(x, y, 5, "white", 4);
  frame.circle(x, y, 5, ACCENT, 2);
  drawColourBar(frame, colours);
  return { frame, at: (x, y) => ({ place: { [across.name]: frame.x.invert(x), [up.name]: frame.y.invert(y) } }) };
}

function drawColourBar(frame, colours) {
  const { pen, top, bottom } = frame, left = frame.right + 10, y = scale(colours, bottom, top);
  for (let row = top; row < bottom; row++) {
    pen.fillStyle = colours.palette[shadeOf(colours, y.invert(row + 0.5))];
    pen.fillRect(left, row, 12, 1.5);
  }
  for (const [value, text] of ticksOf(colours, 6)) frame.write([text], left + 16, y(value), { anchor: 0 });
  frame.write(colours.label, left + 62, (top + bottom) / 2, { size: 12, colour: INK, isTurned: true });
}

/** Draw the scene's measure along the only axis, with a line for each layer that has it. */
function drawCurve(canvas, scene, along) {
  const [base] = scene.layers, { colours } = measured(scene, base), isShare = scene.measure === "mean";
  const [low, high] = isShare ? scene.share : [colours.low, colours.high], margin = 0.03 * (high - low);
  const frame = new Frame(canvas, rangeOfAxis(along), { ...colours, low: low - margin, high: high + margin });
  scene.layers.forEach((layer, i) => {
    const axis = layer.axis(along.name), { table } = measured(scene, layer);
    if (!axis || !table) return;
    const pointsOf = (values) => layer.line(axis, scene.place).map((cell, index) =>
      [frame.x(axis.values[index]), frame.y(colours.level(values[cell]))]);
    const [lows, highs] = ["low", "high"].map((end) => layer.tables[`${scene.quantity}_${end}`]);
    if (isShare && lows) frame.path([...pointsOf(lows), ...pointsOf(highs).reverse()], { colour: "#1c233028", isFilled: true });
    const colour = layer.colour ?? INK, points = pointsOf(table);
    if (scene.measure !== "period") frame.path(points, { colour, width: 1.5, dashes: i ? DASHES[i - 1] : [] });
    if (scene.measure === "period" || (!i && points.length <= 120)) {
      for (const [x, y] of points) if (frame.holds(x, y)) frame.circle(x, y, 1 + 1.5 * i, colour, i ? 1 : 2);
    }
  });
  frame.cursor(scene.place[along.name]);
  frame.drawAxes();
  return { frame, at: (x) => ({ place: { [along.name]: frame.x.invert(x) } }) };
}

/** For each pixel, the greatest density that it covers, with each cell's fullest bin at 1. */
function rasterize(frame, scene, layer, axis, { least, isOutline }) {
  const levels = new Float32Array(frame.columns * frame.rows), zero = frame.row(0), unit = frame.row(1) - zero;
  layer.line(axis, scene.place).forEach((cell, index) => {
    const [left, right] = Frame.pixels(...axis.spans[index].map(frame.column), frame.columns);
    if (left >= right) return;
    const histogram = layer.histogram(scene.quantity, cell), bins = isOutline ? outline(histogram.bins) : histogram.bins;
    const grain = layer.grain({ ...scene.place, [axis.name]: axis.values[index] });
    const reach = Math.max(-unit * grain, least * frame.ratio, 1) / 2;
    for (let i = 0; i < bins.length; i++) {
      const centre = zero + unit * (bins[i] + 0.5) * layer.binWidth;
      const level = isOutline ? 1 : histogram.counts[i] / histogram.most;
      const end = Math.min(Math.round(centre + reach), frame.rows);
      for (let row = Math.max(Math.round(centre - reach), 0); row < end; row++) {
        for (let pixel = row * frame.columns + left; pixel < row * frame.columns + right; pixel++) {
          if (level > levels[pixel]) levels[pixel] = level;
        }
      }
    }
  });
  return levels;
}

/** Draw the bifurcation diagram along an axis. Outlines that coincide take turns, as dashes. */
function drawDiagram(canvas, scene, along) {
  const [base, ...others] = scene.layers, theories = others.filter((layer) => layer.axis(along.name));
  const [low, high] = scene.share, up = range(labelOf(scene.quantity), low - 0.05 * (high - low), high + 0.01 * (high - low));
  const frame = new Frame(canvas, rangeOfAxis(along), up), darkest = theories.length ? 135 : 255;
  frame.paint([base.number, scene.quantity, scene.share, along.name, { ...scene.place, [along.name]: 0 }], (bytes) => {
    const levels = rasterize(frame, scene, base, base.axis(along.name), { least: theories.length ? 4.5 : 1 });
    for (let pixel = 0; pixel < levels.length; pixel++) {
      if (levels[pixel]) bytes[4 * pixel + 3] = darkest * levels[pixel];
    }
    const taken = new Uint8Array(levels.length);
    theories.forEach((layer, turn) => {
      const edges = rasterize(frame, scene, layer, layer.axis(along.name), { least: 1.3, isOutline: true });
      const rgba = [...rgbOf(layer.colour), 255];
      for (let pixel = 0; pixel < edges.length; pixel++) {
        if (!edges[pixel]) continue;
        const stripe = Math.floor((pixel % frame.columns) / (5 * frame.ratio));
        if (!taken[pixel] || stripe % theories.length === turn) bytes.set(rgba, 4 * pixel);
        taken[pixel] = 1;
      }
    });
  });
  if (base.tables.survival) markDeaths(frame, base, base.axis(along.name), scene.place);
  frame.cursor(scene.place[along.name]);
  frame.drawAxes();
  return { frame, at: (x, y) => ({ place: { [along.name]: frame.x.invert(x) }, share: frame.y.invert(y) }) };
}

function markDeaths(frame, layer, axis, place) {
  layer.line(axis, place).forEach((cell, index) => {
    const living = layer.tables.survival[cell], x = frame.x(axis.values[index]), y = frame.bottom - 4;
    const cross = [[x - 2.5, y - 2.5], [x + 2.5, y + 2.5], [NaN], [x - 2.5, y + 2.5], [x + 2.5, y - 2.5]];
    if (living === 0) frame.path(cross, { colour: "#a01010" });
    else if (living < 1) frame.circle(x, y, 2.5, "#e69f00");
  });
}

/** Draw the density of the chosen cell. Each layer is scaled to its own maximum, as in the diagrams. */
function drawDensity(canvas, scene) {
  const [low, high] = scene.share, margin = 0.01 * (high - low);
  const across = range(labelOf(scene.quantity), low - margin, high + margin);
  const frame = new Frame(canvas, across, range(["density / maximum"], 0, 1.05));
  scene.layers.forEach((layer, i) => {
    const { bins, counts, most } = layer.histogram(scene.quantity, layer.cellAt(scene.place));
    const heights = new Float32Array(frame.columns), reach = layer.grain(scene.place) / 2;
    bins.forEach((bin, index) => {
      const edges = [-reach, reach].map((side) => frame.column((bin + 0.5) * layer.binWidth + side));
      const [left, right] = Frame.pixels(...edges, frame.columns, (i ? 1 : 2) * frame.ratio);
      for (let column = left; column < right; column++) heights[column] = Math.max(heights[column], counts[index] / most);
    });
    const steps = [...heights].flatMap((height, column) => {
      const y = height > 0 ? frame.y(height) : frame.bottom + 1; // an empty column lies hidden below the frame
      return [column, column + 1].map((edge) => [frame.left + edge / frame.ratio, y]);
    });
    const shape = [[frame.left, frame.bottom + 1], ...steps, [frame.right, frame.bottom + 1]];
    const isTheory = i > 0, hasTheories = scene.layers.length > 1;
    if (isTheory) frame.path(shape, { colour: `${layer.colour}c0` });
    else frame.path(shape, { colour: hasTheories ? "#9aa0a9" : "#39414f", isFilled: true });
  });
  frame.drawAxes();
  return { frame, at: (x) => ({ place: {}, share: frame.x.invert(x) }) };
}
