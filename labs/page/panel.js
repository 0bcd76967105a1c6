// A titled card with two canvases: a still picture, and over it the part that moves.

import { find, make, setText } from "./dom.js";

/** @typedef {(pen: CanvasRenderingContext2D, width: number, height: number) => void} Painter */

export class Panel {
  /** @type {Painter} */ paintStill = () => {};
  /** @type {Painter} */ paintMoving = () => {};
  #still = make("canvas");
  #moving = make("canvas");
  #stale = false;
  #queued = false;
  width = 0;
  height = 0;

  /** @param {string} id of a figure with a caption */
  constructor(id) {
    this.figure = find(id, HTMLElement);
    this.heading = this.figure.querySelector("h2") ?? make("h2");
    this.remark = make("span", { class: "remark" });
    this.heading.after(this.remark);
    this.problem = make("p", { class: "problem", role: "alert" });
    this.surface = make(
      "div",
      { class: "surface", role: "img", "aria-label": this.title },
      this.#still,
      this.#moving,
    );
    this.figure.append(this.surface, this.problem);
    new ResizeObserver(() => {
      this.width = this.surface.clientWidth;
      this.height = this.surface.clientHeight;
      this.redraw();
    }).observe(this.surface);
  }

  get title() {
    return this.heading.textContent ?? "";
  }

  set title(text) {
    setText(this.heading, text);
  }

  redraw() {
    this.#stale = true;
    this.move();
  }

  /** Any number of calls cost one painting a frame. */
  move() {
    if (this.#queued || this.width === 0) return;
    this.#queued = true;
    requestAnimationFrame(() => {
      this.#queued = false;
      if (this.#stale) this.#paint(this.#still, this.paintStill);
      this.#stale = false;
      this.#paint(this.#moving, this.paintMoving);
    });
  }

  /** @param {string} text a few words beside the title */
  say(text) {
    setText(this.remark, text);
    this.remark.title = text;
  }

  /** @param {string} message why there is no picture, or nothing */
  fail(message) {
    setText(this.problem, message);
  }

  /** @param {boolean} busy */
  wait(busy) {
    this.figure.setAttribute("aria-busy", String(busy));
  }

  /** @param {HTMLCanvasElement} canvas @param {Painter} painter */
  #paint(canvas, painter) {
    const pen = canvas.getContext("2d");
    if (!pen || this.width === 0 || this.height === 0) return;
    const width = Math.round(this.width * devicePixelRatio);
    const height = Math.round(this.height * devicePixelRatio);
    if (canvas.width !== width || canvas.height !== height)
      Object.assign(canvas, { width, height });
    pen.clearRect(0, 0, width, height);
    pen.save();
    pen.scale(width / this.width, height / this.height);
    painter(pen, this.width, this.height);
    pen.restore();
  }
}
