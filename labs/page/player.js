// The clock that mechanisms and cursors share, and a history as it is at that clock's time.

import { find } from "./dom.js";
import { extent } from "./scales.js";

const button = find("play", HTMLButtonElement);
const scrubber = find("moment", HTMLInputElement);
const stillness = matchMedia("(prefers-reduced-motion: reduce)");
const GLOW_SECONDS = 0.3;

/** @type {import("./panel.js").Panel[]} */
let panels = [];
let share = 0.3;
let loopSeconds = 20;
let frameRequest = 0;

/** @param {number} before @param {number} now in milliseconds */
function advance(before, now) {
  share = (share + Math.min(Math.max(now - before, 0), 100) / 1000 / loopSeconds) % 1;
  if (document.activeElement !== scrubber) scrubber.valueAsNumber = share;
  for (const panel of panels) panel.move();
  frameRequest = requestAnimationFrame((next) => advance(now, next));
}

/** @param {boolean} playing */
function play(playing) {
  cancelAnimationFrame(frameRequest);
  frameRequest = playing ? requestAnimationFrame((now) => advance(now, now)) : 0;
  button.textContent = playing ? "Pause" : "Play";
  scrubber.valueAsNumber = share;
}

button.addEventListener("click", () => play(frameRequest === 0));
scrubber.addEventListener("input", () => {
  share = scrubber.valueAsNumber;
  play(false);
  for (const panel of panels) panel.move();
});
stillness.addEventListener("change", () => play(!stillness.matches));
play(!stillness.matches);

/**
 * @param {import("./panel.js").Panel[]} moving
 * @param {number} seconds that the whole history takes
 */
export function animate(moving, seconds) {
  panels = moving;
  loopSeconds = seconds;
}

export class Playback {
  /** @type {Map<string, import("./scales.js").Span>} */ #spans = new Map();

  /** @param {import("./table.js").Table} history */
  constructor(history) {
    this.history = history;
    this.times = history.numbers("t");
    this.start = this.times[0];
    this.duration = this.times[history.length - 1] - this.start;
  }

  get time() {
    return this.start + share * this.duration;
  }

  /**
   * The last row that is not later than a time.
   * @param {number} time
   */
  #rowAt(time) {
    let [low, high] = [0, this.times.length - 1];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (this.times[middle] <= time) low = middle;
      else high = middle;
    }
    return low;
  }

  /** @param {string} name */
  now(name) {
    const values = this.history.numbers(name);
    const row = this.#rowAt(this.time);
    const step = this.times[row + 1] - this.times[row];
    return step > 0
      ? values[row] + ((values[row + 1] - values[row]) * (this.time - this.times[row])) / step
      : values[row];
  }

  /**
   * The values over the last seconds of the animation.
   * @param {string} name
   * @param {number} seconds
   */
  lately(name, seconds) {
    const first = this.#rowAt(this.time - (seconds / loopSeconds) * this.duration);
    return [...this.history.numbers(name).slice(first, this.#rowAt(this.time) + 1), this.now(name)];
  }

  /** @param {string} name */
  span(name) {
    const span = this.#spans.get(name) ?? extent(this.history.numbers(name));
    this.#spans.set(name, span);
    return span;
  }

  /**
   * The largest size of a column, and never 0.
   * @param {string} name
   */
  reach(name) {
    const [low, high] = this.span(name);
    return Math.max(-low, high, 1e-300);
  }

  /**
   * From 0 to 1: whether a contact pushes now, or has just been struck.
   * @param {string} force
   */
  touch(force) {
    if (this.now(force) > 0) return 1;
    const impulses = this.history.numbers(`${force}_impulse`);
    const fading = (GLOW_SECONDS / loopSeconds) * this.duration;
    for (let row = this.#rowAt(this.time); row >= 0 && this.time - this.times[row] < fading; row--)
      if (impulses[row] > 0) return 1 - (this.time - this.times[row]) / fading;
    return 0;
  }
}
