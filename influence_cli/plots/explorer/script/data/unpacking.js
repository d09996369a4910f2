// Reading the arrays that `packing.py` wrote into the page.
//
// An array is stored as columns of bytes: the first byte of every number, then the second byte of every
// number, and so on. Each column is compressed and written in Base64, and a space separates it from the next.

const VALUES_OF_A_BYTE = 256;

/** Unpack an array into its columns of bytes. `id` is that of the element that holds its text. */
function unpackByteColumns(id) {
  const texts = document.getElementById(id).textContent.split(" ");
  return Promise.all(texts.map((text) => inflate(bytesFromBase64(text))));
}

function bytesFromBase64(text) {
  if (Uint8Array.fromBase64) {
    return Uint8Array.fromBase64(text); // This is much faster, but only recent browsers have it.
  }
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let index = 0; index < bytes.length; index++) {
    bytes[index] = letters.charCodeAt(index);
  }
  return bytes;
}

async function inflate(compressedBytes) {
  const stream = new Response(compressedBytes).body.pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

/** The whole number at an index of an array that is held as columns of bytes. */
function wholeNumberAt(byteColumns, index) {
  let number = 0;
  for (let byte = byteColumns.length - 1; byte >= 0; byte--) {
    number = number * VALUES_OF_A_BYTE + byteColumns[byte][index];
  }
  return number;
}

/** Unpack a table, which has one real number for each cell. */
export async function unpackTable(id) {
  const byteColumns = await unpackByteColumns(id);
  const bitPatterns = new Uint32Array(byteColumns[0].length);
  for (let cell = 0; cell < bitPatterns.length; cell++) {
    bitPatterns[cell] = wholeNumberAt(byteColumns, cell);
  }
  return new Float32Array(bitPatterns.buffer);
}

/** Unpack the histograms of all cells. They are three arrays, whose ids begin with `prefix`. */
export async function unpackHistograms(prefix) {
  const parts = ["filled", "gaps", "counts"];
  const [filled, gaps, counts] = await Promise.all(
    parts.map((part) => unpackByteColumns(`${prefix}.${part}`)),
  );
  return new Histograms(filled, gaps, counts);
}

/** The histograms of all cells, one after another, with only the bins that hold samples. */
class Histograms {
  /**
   * `filled` says how many such bins each cell has. For each of those bins, `gaps` has its distance from the
   * one before it in the cell, and `counts` has its number of samples.
   */
  constructor(filled, gaps, counts) {
    this.gaps = gaps;
    this.counts = counts;
    const cellCount = filled[0].length;
    this.starts = new Uint32Array(cellCount + 1);
    for (let cell = 0; cell < cellCount; cell++) {
      this.starts[cell + 1] = this.starts[cell] + wholeNumberAt(filled, cell);
    }
  }

  /** The bins of a cell that hold samples, in rising order, with their counts. */
  of(cell) {
    const start = this.starts[cell];
    const binCount = this.starts[cell + 1] - start;
    const bins = new Uint32Array(binCount);
    const counts = new Float64Array(binCount);
    let bin = 0;
    let greatestCount = 0;
    let totalCount = 0;
    for (let index = 0; index < binCount; index++) {
      bin += wholeNumberAt(this.gaps, start + index);
      bins[index] = bin;
      counts[index] = wholeNumberAt(this.counts, start + index);
      greatestCount = Math.max(greatestCount, counts[index]);
      totalCount += counts[index];
    }
    return { bins, counts, greatestCount, totalCount };
  }
}
