// Ranges, ticks and the printing of numbers.

/** @typedef {[number, number]} Span */

/** @param {number} value @param {number} [digits] */
export function rounded(value, digits = 4) {
  return Number(value.toPrecision(digits));
}

/** @param {number} value @param {number} [digits] */
export function printed(value, digits = 4) {
  const short = rounded(value, digits);
  const size = Math.abs(short);
  return size !== 0 && (size < 1e-3 || size >= 1e6)
    ? short.toExponential().replace("e+", "e")
    : String(short);
}

/**
 * The 1, 2 or 5 times a power of ten that is nearest to a step.
 * @param {number} step
 */
export function roundStep(step) {
  const power = 10 ** Math.floor(Math.log10(step));
  const lead = step / power;
  return rounded(power * (lead < 1.5 ? 1 : lead < 3.3 ? 2 : lead < 7.1 ? 5 : 10));
}

/**
 * Rounds a value to about a thousandth of a span.
 * @param {number} value
 * @param {Span} span
 */
export function snapped(value, [low, high]) {
  const step = 10 ** Math.floor(Math.log10(Math.abs(high - low) / 500));
  return rounded(Math.round(value / step) * step, 14);
}

/**
 * The least and greatest finite values.
 * @param {ArrayLike<number>[]} series
 * @returns {Span}
 */
export function extent(...series) {
  let low = Infinity;
  let high = -Infinity;
  for (const values of series)
    for (let i = 0; i < values.length; i++) {
      if (!Number.isFinite(values[i])) continue;
      low = Math.min(low, values[i]);
      high = Math.max(high, values[i]);
    }
  return low <= high ? [low, high] : [0, 1];
}

/**
 * The row whose value is nearest, or -1.
 * @param {number[]} values
 * @param {number} wanted
 */
export function nearest(values, wanted) {
  return values.reduce(
    (best, value, row) =>
      best < 0 || Math.abs(value - wanted) < Math.abs(values[best] - wanted) ? row : best,
    -1,
  );
}

/**
 * Adds a margin, and opens a span that is only rounding error.
 * @param {Span} span
 * @returns {Span}
 */
export function padded([low, high], share = 0.06) {
  const size = Math.max(Math.abs(low), Math.abs(high));
  const margin =
    high - low > 1e-7 * size && size > 1e-200
      ? share * (high - low)
      : 0.1 * (size > 1e-200 ? size : 10);
  return [low - margin, high + margin];
}

/** @param {Span} span @param {number} wanted @returns {{value: number, text: string}[]} */
export function ticks([low, high], wanted) {
  const step = roundStep((high - low) / Math.max(wanted, 2.5));
  const first = Math.ceil(low / step - 1e-9);
  const count = Math.min(Math.floor(high / step + 1e-9) - first + 1, 50);
  if (count < 2 && wanted < 8) return ticks([low, high], Math.max(wanted, 2.5) * 1.5);
  const decimals = Math.min(Math.max(0, -Math.floor(Math.log10(step) + 1e-9)), 20);
  return Array.from({ length: count > 0 ? count : 0 }, (_, i) => {
    const value = (first + i) * step || 0;
    return { value, text: value.toFixed(decimals).replace("-", "−") };
  });
}

const PREFIXED = /^(m|m\/s|m\/s\^2|s|N|N\/m|Pa|V)$/;
const PREFIXES = new Map([
  [-9, "n"],
  [-6, "µ"],
  [-3, "m"],
  [3, "k"],
  [6, "M"],
  [9, "G"],
]);

/**
 * The unit in which values of some size read best: 0.002 m is 2 mm.
 * @param {string} unit
 * @param {number} size
 * @returns {{unit: string, factor: number}}
 */
export function readableUnit(unit, size) {
  const power = size > 0 ? 3 * Math.floor(Math.log10(size < 1 ? size * 10 : size) / 3) : 0;
  const plain = !Number.isFinite(power) || (size >= 0.1 && size < 5000);
  if (!plain && PREFIXED.test(unit) && PREFIXES.has(power))
    return { unit: PREFIXES.get(power) + unit, factor: 10 ** -power };
  if (plain || (size >= 1e-3 && size < 1e6)) return { unit, factor: 1 };
  const raised = [...String(power)]
    .map((digit) => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".indexOf(digit)])
    .join("");
  return { unit: `10${raised} ${unit}`.trim(), factor: 10 ** -power };
}

/** @param {number} value @param {string} unit @param {number} [digits] */
export function quantity(value, unit, digits = 4) {
  const readable = PREFIXED.test(unit) ? readableUnit(unit, Math.abs(value)) : { unit, factor: 1 };
  return `${printed(value * readable.factor, digits)} ${readable.unit}`.trim();
}
