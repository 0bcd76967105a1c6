// The things that a plot can hold, and its legend.

import { INK, PAPER, font } from "./palette.js";

/** @typedef {import("./axes.js").Frame} Frame */
/**
 * @typedef {object} Layer
 * @property {"line" | "dashes" | "area" | "cloud" | "dots" | "diamonds"} kind
 * @property {ArrayLike<number>} x
 * @property {ArrayLike<number>} y a NaN breaks a line
 * @property {string} colour
 * @property {string} [label] for the legend
 * @property {number} [size] a line's width or a point's radius, in tenths of the type size
 * @property {number} [opacity]
 */

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Pick<Frame, "x" | "y">} frame
 * @param {Layer} layer
 */
function trace(pen, frame, { x, y }) {
  let lastX = NaN;
  let lastY = NaN;
  pen.beginPath();
  for (let i = 0; i < x.length; i++) {
    const across = frame.x(x[i]);
    const up = frame.y(y[i]);
    if (Math.abs(across - lastX) + Math.abs(up - lastY) < 0.7) continue;
    if (Number.isNaN(lastX + lastY)) pen.moveTo(across, up);
    else pen.lineTo(across, up);
    lastX = across;
    lastY = up;
  }
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {"dots" | "diamonds"} kind
 * @param {number} x
 * @param {number} y
 * @param {number} radius
 */
function mark(pen, kind, x, y, radius) {
  pen.beginPath();
  if (kind === "dots") pen.arc(x, y, radius, 0, 2 * Math.PI);
  else
    for (const [across, up] of [
      [1, 0],
      [0, 1],
      [-1, 0],
      [0, -1],
    ])
      pen.lineTo(x + across * radius, y + up * radius);
  pen.closePath();
  pen.fill();
  if (kind === "diamonds") pen.stroke();
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Pick<Frame, "x" | "y" | "em">} frame
 * @param {Layer} layer
 */
export function drawLayer(pen, frame, layer) {
  const { kind, x, y } = layer;
  const size = ((layer.size ?? 1.4) * frame.em) / 10;
  pen.save();
  pen.fillStyle = pen.strokeStyle = layer.colour;
  pen.globalAlpha = layer.opacity ?? 1;
  pen.lineWidth = size;
  pen.lineJoin = "bevel";
  if (kind === "cloud") {
    for (let i = 0; i < x.length; i++)
      pen.fillRect(frame.x(x[i]) - size, frame.y(y[i]) - size, 2 * size, 2 * size);
  } else if (kind === "dots" || kind === "diamonds") {
    pen.strokeStyle = INK;
    pen.lineWidth = frame.em / 12;
    // A mark that is drawn many times over loses its smooth edge.
    const taken = new Set();
    for (let i = 0; i < x.length; i++) {
      const [across, up] = [frame.x(x[i]), frame.y(y[i])];
      const pixel = `${Math.round(across)} ${Math.round(up)}`;
      if (!taken.has(pixel)) mark(pen, kind, across, up, size);
      taken.add(pixel);
    }
  } else {
    if (kind === "dashes") pen.setLineDash([3 * size, 2 * size]);
    trace(pen, frame, layer);
    if (kind === "area") pen.fill();
    else pen.stroke();
  }
  pen.restore();
}

/**
 * Lays the labelled layers out in rows, a label once.
 * @param {CanvasRenderingContext2D} pen
 * @param {Layer[]} layers
 * @param {number} width
 * @param {number} em
 */
export function layOutLegend(pen, layers, width, em) {
  pen.font = font(0.85 * em);
  const labelled = new Map(
    layers.flatMap((layer) => (layer.label && layer.x.length ? [[layer.label, layer]] : [])),
  );
  let left = em;
  let row = 0;
  return [...labelled].map(([label, layer]) => {
    const length = pen.measureText(label).width + 2.4 * em;
    if (left > em && left + length > width + 0.5 * em) [left, row] = [em, row + 1];
    left += length;
    return { label, layer, left: left - length, row };
  });
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {ReturnType<typeof layOutLegend>} entries
 * @param {number} em
 */
export function drawLegend(pen, entries, em) {
  for (const { label, layer, left, row } of entries) {
    const middle = (0.75 + 1.25 * row) * em;
    const key = {
      em,
      x: (/** @type {number} */ x) => left + x * em,
      y: (/** @type {number} */ y) => middle + y * em,
    };
    const { kind, colour } = layer;
    if (kind === "area")
      drawLayer(pen, key, { ...layer, x: [0, 1.2, 1.2, 0], y: [-0.4, -0.4, 0.4, 0.4] });
    else if (kind === "line" || kind === "dashes")
      drawLayer(pen, key, { kind, colour, x: [0, 1.2], y: [0, 0], size: 1.6 });
    else
      drawLayer(pen, key, {
        kind: kind === "cloud" ? "dots" : kind,
        colour,
        x: [0.8],
        y: [0],
        size: kind === "diamonds" ? 4.5 : 3,
      });
    pen.font = font(0.85 * em);
    pen.fillStyle = INK;
    pen.textAlign = "left";
    pen.textBaseline = "middle";
    pen.fillText(label, left + 1.5 * em, middle);
  }
}

/**
 * The dot that shows the present moment or the chosen point.
 * @param {CanvasRenderingContext2D} pen
 * @param {Frame} frame
 * @param {number} x
 * @param {number} y
 * @param {string} colour
 */
export function drawBead(pen, frame, x, y, colour) {
  drawLayer(pen, frame, { kind: "dots", x: [x], y: [y], colour: PAPER, size: 5.2 });
  drawLayer(pen, frame, { kind: "dots", x: [x], y: [y], colour, size: 3.9 });
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Frame} frame
 * @param {number} x
 * @param {string} colour
 */
export function drawRule(pen, frame, x, colour) {
  drawLayer(pen, frame, { kind: "line", x: [x, x], y: frame.up.span, colour, size: 1.2 });
}
