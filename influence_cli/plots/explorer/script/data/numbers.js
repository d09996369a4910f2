// Numbers as text, text as numbers, and two small pieces of arithmetic.

const USUAL_DIGITS = 5;

/** A number with at most so many significant digits, and a true minus sign. A missing number is a dash. */
export function formatNumber(number, digits = USUAL_DIGITS) {
  if (Number.isNaN(number)) {
    return "–";
  }
  const rounded = Number.isInteger(number) ? number : Number(number.toPrecision(digits));
  return String(rounded).replace("Infinity", "∞").replace(/^-/, "−");
}

/** Read what a reader typed, such as 0.92, 0,92, 1e4 or 10/3. The answer is NaN if it is no number. */
export function parseNumber(text) {
  const parts = text.replace("−", "-").replace(",", ".").split("/");
  if (parts.length > 2 || parts.some((part) => part.trim() === "")) {
    return NaN;
  }
  const [numerator, denominator = 1] = parts.map(Number);
  const number = numerator / denominator;
  return Number.isFinite(number) ? number : NaN;
}

export function clamp(number, lowest, highest) {
  return Math.min(Math.max(number, lowest), highest);
}

/** The index of the one among some rising numbers that is nearest to a target. A tie goes to the lower. */
export function indexOfNearest(risingNumbers, target) {
  let low = 0;
  let high = risingNumbers.length - 1;
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (risingNumbers[middle] < target) {
      low = middle;
    } else {
      high = middle;
    }
  }
  return target - risingNumbers[low] <= risingNumbers[high] - target ? low : high;
}
