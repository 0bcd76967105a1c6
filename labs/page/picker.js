// Picking a point of a plot and zooming into it, by pointer or by keyboard.

import { announce } from "./dom.js";
import { drawLayer } from "./layers.js";
import { INK, MUTED, PAPER, SKY, font } from "./palette.js";
import { quantity, snapped } from "./scales.js";

/** @typedef {import("./scales.js").Span} Span */
/** @typedef {{x: number, y: number}} Point */
/**
 * @typedef {object} Actions
 * @property {(point: Point) => void} pick
 * @property {(across: Span, up: Span | undefined) => void} zoom
 * @property {() => void} reset
 */

/** @type {Record<string, [number, number] | undefined>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const SHORTEST_DRAG = 0.012;
const FLATTEST_BOX = 0.08;

/** @param {number} share */
const within = (share) => Math.min(1, Math.max(0, share));

export class Picker {
  /** Shares of the way across and up the frame. */
  #at = { x: 0.5, y: 0.5 };
  /** @type {Point | undefined} */ #anchor;
  #shown = false;

  /** @param {import("./plot.js").Plot} plot @param {Actions} actions */
  constructor(plot, actions) {
    this.plot = plot;
    this.actions = actions;
    const { surface } = plot;
    surface.tabIndex = 0;
    surface.setAttribute("role", "application");
    surface.setAttribute("aria-describedby", "picker-keys");
    surface.addEventListener("pointerdown", (event) => {
      if (event.button !== 0 || !this.#follow(event)) return;
      surface.setPointerCapture(event.pointerId);
      this.#anchor = this.#at;
    });
    surface.addEventListener("pointermove", (event) => this.#follow(event));
    surface.addEventListener("pointerup", () => this.#anchor && this.#finish());
    for (const name of ["pointerleave", "pointercancel", "blur"])
      surface.addEventListener(name, () => this.#hide());
    surface.addEventListener("keydown", (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey || !this.#press(event)) return;
      event.preventDefault();
      plot.move();
    });
    plot.cursors.push((pen, frame) => this.#draw(pen, frame));
  }

  #hide() {
    this.#shown = false;
    this.#anchor = undefined;
    this.plot.move();
  }

  /** @param {PointerEvent} event @returns {boolean} whether it is inside the frame */
  #follow(event) {
    const { frame, surface } = this.plot;
    if (!frame) return false;
    const box = surface.getBoundingClientRect();
    const x = (event.clientX - box.left - frame.left) / (frame.right - frame.left);
    const y = (frame.bottom - event.clientY + box.top) / (frame.bottom - frame.top);
    this.#at = { x: within(x), y: within(y) };
    this.#shown = this.#anchor !== undefined || (x === this.#at.x && y === this.#at.y);
    this.plot.move();
    return this.#shown;
  }

  /** @param {KeyboardEvent} event @returns {boolean} whether the key means anything */
  #press({ key, shiftKey }) {
    const arrow = ARROWS[key];
    if (arrow) {
      this.#anchor = shiftKey ? (this.#anchor ?? this.#at) : undefined;
      this.#at = { x: within(this.#at.x + arrow[0] / 100), y: within(this.#at.y + arrow[1] / 40) };
      this.#shown = true;
      announce(this.#reading());
    } else if (key === "PageUp" || key === "PageDown") {
      this.#at = { x: within(this.#at.x + (key === "PageUp" ? 0.1 : -0.1)), y: this.#at.y };
      this.#shown = true;
      announce(this.#reading());
    } else if (key === "Enter" || key === " ") this.#finish();
    else if (key === "+" || key === "=") this.#zoomBy(0.5);
    else if (key === "-") this.#zoomBy(2);
    else if (key === "0") this.actions.reset();
    else if (key === "Escape") this.#hide();
    else return false;
    return true;
  }

  /** @param {number} factor */
  #zoomBy(factor) {
    const { x } = this.#at;
    this.#zoom({ x: x - factor * x, y: 0 }, { x: x + factor * (1 - x), y: 0 });
  }

  /**
   * A flat box leaves the height to fit the data.
   * @param {Point} from
   * @param {Point} to
   */
  #zoom(from, to) {
    const { frame } = this.plot;
    if (!frame) return;
    const low = frame.valuesAt({ x: Math.min(from.x, to.x), y: Math.min(from.y, to.y) });
    const high = frame.valuesAt({ x: Math.max(from.x, to.x), y: Math.max(from.y, to.y) });
    /** @type {(a: number, b: number) => Span} */
    const span = (a, b) => [snapped(a, [a, b]), snapped(b, [a, b])];
    if (high.x - low.x < 1e-10 * Math.abs(high.x)) return;
    this.actions.zoom(
      span(low.x, high.x),
      Math.abs(from.y - to.y) < FLATTEST_BOX ? undefined : span(low.y, high.y),
    );
  }

  #finish() {
    const anchor = this.#anchor;
    const point = this.#point();
    this.#anchor = undefined;
    if (anchor && Math.abs(anchor.x - this.#at.x) > SHORTEST_DRAG) this.#zoom(anchor, this.#at);
    else if (point) this.actions.pick(point);
    this.plot.move();
  }

  #point() {
    const { frame } = this.plot;
    if (!frame) return undefined;
    const { x, y } = frame.valuesAt(this.#at);
    return { x: snapped(x, frame.across.span), y: snapped(y, frame.up.span) };
  }

  #reading() {
    const { frame } = this.plot;
    const point = this.#point();
    return frame && point
      ? `${quantity(point.x, frame.across.unit, 10)}, ${quantity(point.y, frame.up.unit, 10)}`
      : "";
  }

  /** @param {CanvasRenderingContext2D} pen @param {import("./axes.js").Frame} frame */
  #draw(pen, frame) {
    if (!this.#shown) return;
    const { x, y } = frame.valuesAt(this.#at);
    if (this.#anchor) {
      const from = frame.valuesAt(this.#anchor);
      const [low, high] =
        Math.abs(this.#anchor.y - this.#at.y) < FLATTEST_BOX ? frame.up.span : [from.y, y];
      drawLayer(pen, frame, {
        kind: "area",
        x: [from.x, x, x, from.x],
        y: [low, low, high, high],
        colour: SKY,
        opacity: 0.3,
      });
    }
    const cross = { x: [x, x, NaN, ...frame.across.span], y: [...frame.up.span, NaN, y, y] };
    drawLayer(pen, frame, { kind: "dashes", ...cross, colour: MUTED, size: 0.7 });
    const { em } = frame;
    const text = this.#reading();
    pen.font = font(0.85 * em);
    const width = pen.measureText(text).width + em;
    const left = this.#at.x < 0.6 ? frame.x(x) + 0.5 * em : frame.x(x) - 0.5 * em - width;
    const top = Math.max(frame.top, frame.y(y) - 2 * em);
    pen.fillStyle = INK;
    pen.fillRect(left, top, width, 1.5 * em);
    pen.fillStyle = PAPER;
    pen.textBaseline = "middle";
    pen.fillText(text, left + 0.5 * em, top + 0.78 * em);
  }
}
