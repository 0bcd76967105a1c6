// The stable region of a chart, with its islands, from the crossings at each speed.

/** @typedef {{speed: number, depth: number, flip: boolean}} Point */
/** @typedef {{low: Point, high: Point}} Stretch of depths that are stable at one speed */

/** Parts one line or outline from the next. */
export const BREAK = { speed: NaN, depth: NaN, flip: false };

/**
 * The stable stretches at each speed. One that has no end reaches to Infinity.
 * @param {import("./table.js").Table} lobes
 */
export function columnsOf(lobes) {
  /** @type {Stretch[][]} */
  const columns = [];
  for (let row = 0; row < lobes.length; row++) {
    const speed = lobes.number("speed_rpm", row);
    const at = (/** @type {number} */ depth, flip = false) => ({ speed, depth, flip });
    if (speed !== lobes.number("speed_rpm", row - 1))
      columns.push([{ low: at(0), high: at(Infinity) }]);
    const column = columns[columns.length - 1];
    const crossing = at(lobes.number("depth_mm", row), lobes.text("kind", row) === "flip");
    const becomes = lobes.text("becomes", row);
    if (becomes === "stable") column.push({ low: crossing, high: at(Infinity) });
    if (becomes === "unstable") column[column.length - 1].high = crossing;
  }
  return columns;
}

/** @param {Stretch} stretch @param {Stretch[]} column */
const overlapping = ({ low, high }, column) =>
  column.filter((other) => other.low.depth < high.depth && low.depth < other.high.depth);

/** @param {Stretch} stretch @param {number} speed */
const movedTo = ({ low, high }, speed) => ({ low: { ...low, speed }, high: { ...high, speed } });

/**
 * Joins the stretches of neighbouring speeds into bands. Where they fork, meet or vanish, the bands
 * end half way between the speeds, and upright `tips` close the boundary.
 * @param {Stretch[][]} columns
 */
function joined(columns) {
  const bandOf = new Map(columns[0].map((stretch) => [stretch, [stretch]]));
  /** @type {Point[][]} */
  const tips = [];
  for (let i = 1; i < columns.length; i++) {
    const [before, now] = [columns[i - 1], columns[i]];
    const middle = (before[0].low.speed + now[0].low.speed) / 2;
    const ended = new Set(before);
    /** @type {Stretch[]} */
    const loose = [];
    for (const stretch of now) {
      const [last, another] = overlapping(stretch, before);
      const goesOn = last && !another && overlapping(last, now).length === 1;
      const band = (goesOn && bandOf.get(last)) || [movedTo(stretch, middle)];
      if (goesOn) ended.delete(last);
      else loose.push(band[0]);
      band.push(stretch);
      bandOf.set(stretch, band);
    }
    for (const stretch of ended) {
      loose.push(movedTo(stretch, middle));
      bandOf.get(stretch)?.push(movedTo(stretch, middle));
    }
    const ends = loose.flatMap(({ low, high }) => [low, high]).sort((a, b) => a.depth - b.depth);
    for (let end = 0; end < ends.length; end += 2) tips.push(ends.slice(end, end + 2));
  }
  return { bands: [...new Set(bandOf.values())], tips };
}

/**
 * @param {Stretch[][]} columns
 * @param {number} beyond a depth above the chart, at which the endless stretches are cut off
 * @returns {{area: Point[], edge: Point[]}} outlines to fill, and the limit of stability
 */
export function stableRegion(columns, beyond) {
  const { bands, tips } = joined(
    columns.map((column) =>
      column.map(({ low, high }) => ({
        low,
        high: high.depth < Infinity ? high : { ...high, depth: beyond },
      })),
    ),
  );
  const floors = bands.map((band) => band.map(({ low }) => low));
  const roofs = bands.map((band) => band.map(({ high }) => high).reverse());
  const limits = [...floors, ...roofs, ...tips].filter((line) => line.some(({ depth }) => depth));
  return {
    area: floors.flatMap((floor, i) => [...floor, ...roofs[i], BREAK]),
    edge: limits.flatMap((line) => [...line, BREAK]),
  };
}
