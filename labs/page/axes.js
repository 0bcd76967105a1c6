// The frame of a plot: where values fall, and the grid, ticks and labels round them.

import { INK, MUTED, PALE, STEEL, font, typeSize } from "./palette.js";
import { readableUnit, ticks } from "./scales.js";

/** @typedef {import("./scales.js").Span} Span */
/** @typedef {{name: string, unit: string, span: Span}} Axis */

/** @param {Axis} axis @param {number} wanted */
function graduate({ name, unit, span }, wanted) {
  const readable = readableUnit(unit, Math.max(Math.abs(span[0]), Math.abs(span[1])));
  const marks = ticks([span[0] * readable.factor, span[1] * readable.factor], wanted);
  return {
    label: readable.unit ? `${name} (${readable.unit})` : name,
    marks: marks.map(({ value, text }) => ({ value: value / readable.factor, text })),
  };
}

export class Frame {
  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {Axis} across
   * @param {Axis} up
   * @param {number} width
   * @param {number} height
   * @param {number} legendRows
   */
  constructor(pen, across, up, width, height, legendRows) {
    const em = (this.em = typeSize());
    pen.font = font(0.88 * em);
    /** @param {{text: string}[]} marks */
    const widest = (marks) =>
      Math.max(1.6 * em, ...marks.map(({ text }) => pen.measureText(text).width));
    this.across = across;
    this.up = up;
    this.top = Math.round((0.5 + 1.25 * legendRows) * em);
    this.bottom = Math.round(height - 3 * em);
    this.upScale = graduate(up, (this.bottom - this.top) / (3 * em));
    this.left = Math.round(widest(this.upScale.marks) + 2.3 * em);
    this.right = Math.round(width - 1.2 * em);
    const room = widest(graduate(across, 6).marks) * 1.5 + 1.6 * em;
    this.acrossScale = graduate(across, Math.min(9, (this.right - this.left) / room));
  }

  /** @param {number} value */
  x(value) {
    const [low, high] = this.across.span;
    return this.left + ((value - low) / (high - low)) * (this.right - this.left);
  }

  /** @param {number} value */
  y(value) {
    const [low, high] = this.up.span;
    return this.bottom - ((value - low) / (high - low)) * (this.bottom - this.top);
  }

  /**
   * The values at shares of the way across and up.
   * @param {{x: number, y: number}} shares
   */
  valuesAt({ x, y }) {
    const [left, right] = this.across.span;
    const [bottom, top] = this.up.span;
    return { x: left + x * (right - left), y: bottom + y * (top - bottom) };
  }

  /** @param {CanvasRenderingContext2D} pen */
  clip(pen) {
    pen.beginPath();
    pen.rect(this.left, this.top, this.right - this.left, this.bottom - this.top);
    pen.clip();
  }

  /** @param {CanvasRenderingContext2D} pen */
  draw(pen) {
    const { left, right, top, bottom, em } = this;
    pen.fillStyle = PALE;
    for (const { value } of this.acrossScale.marks)
      pen.fillRect(Math.round(this.x(value)), top, 1, bottom - top);
    for (const { value } of this.upScale.marks)
      pen.fillRect(left, Math.round(this.y(value)), right - left, 1);
    pen.fillStyle = STEEL;
    pen.fillRect(left - 1, top, 1, bottom - top);
    pen.fillRect(left - 1, bottom, right - left + 1, 1);

    pen.font = font(0.88 * em);
    pen.fillStyle = MUTED;
    pen.textBaseline = "middle";
    pen.textAlign = "right";
    for (const { value, text } of this.upScale.marks)
      pen.fillText(text, left - 0.4 * em, this.y(value));
    pen.textAlign = "center";
    for (const { value, text } of this.acrossScale.marks) {
      const last = right + 1.1 * em - pen.measureText(text).width / 2;
      pen.fillText(text, Math.min(this.x(value), last), bottom + 0.85 * em);
    }

    pen.font = font(0.95 * em);
    pen.fillStyle = INK;
    pen.fillText(this.acrossScale.label, (left + right) / 2, bottom + 2.1 * em, right - left);
    pen.save();
    pen.translate(1.05 * em, (top + bottom) / 2);
    pen.rotate(-Math.PI / 2);
    pen.fillText(this.upScale.label, 0, 0, bottom - top + em);
    pen.restore();
  }
}
