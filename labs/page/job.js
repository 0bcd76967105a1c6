// One line of work, such as the diagram. Asking for something new aborts what is stale.

import { Answer, encode } from "./api.js";
import { messageOf } from "./dom.js";
import { adjusting, refresh } from "./state.js";

/** @typedef {import("./api.js").Query} Query */

const TAB = Math.random().toString(36).slice(2);
const GRACE_MS = 200;
const REST_MS = 200;
const REDRAW_MS = 100;

export class Job {
  /** @type {Query | undefined} */ query;
  answer = new Answer();
  #key = "";
  /** @type {AbortController | undefined} */ #running;
  #startTime = 0;
  #timer = 0;
  #redrawTimer = 0;

  /**
   * During a drag, a quick job gets a moment to finish, or it would never show anything. A slow
   * one waits for the drag to rest.
   * @param {string} name
   * @param {"quick" | "slow"} pace
   */
  constructor(name, pace) {
    this.view = `${TAB}-${name}`;
    this.pace = pace;
  }

  get busy() {
    return this.#timer !== 0 || this.#running !== undefined;
  }

  get error() {
    return this.answer.failure?.error ?? "";
  }

  /**
   * A table as far as it has come.
   * @param {string} name
   */
  partial(name) {
    return this.answer.tables.get(name);
  }

  /** @param {string} name */
  whole(name) {
    const table = this.partial(name);
    return table?.whole ? table : undefined;
  }

  /** @param {Query | undefined} query */
  want(query) {
    const key = query ? `${query.operation}?${encode(query.fields)}` : "";
    if (key === this.#key && query?.file === this.query?.file) return;
    this.#key = key;
    this.query = query;
    clearTimeout(this.#timer);
    const grace = this.#running ? this.#startTime + GRACE_MS - performance.now() : 0;
    const delay = !query || !adjusting() ? 0 : this.pace === "slow" ? REST_MS : grace;
    if (this.pace === "slow") this.#stop();
    if (delay > 0) this.#timer = setTimeout(() => this.#start(), delay);
    else this.#start();
  }

  /** Drops unfinished work, and keeps a finished answer for when its view comes back. */
  rest() {
    if (this.busy) this.want(undefined);
  }

  /** A large picture is not redrawn for every few rows. */
  #progress() {
    if (this.pace === "quick") return refresh();
    if (this.#redrawTimer) return;
    this.#redrawTimer = setTimeout(
      () => {
        this.#redrawTimer = 0;
        refresh();
      },
      performance.now() - this.#startTime < REDRAW_MS ? 0 : REDRAW_MS,
    );
  }

  #stop() {
    this.#running?.abort();
    this.#running = undefined;
    this.answer = new Answer();
  }

  async #start() {
    clearTimeout(this.#timer);
    this.#timer = 0;
    this.#stop();
    const { query, answer } = this;
    if (!query) return;
    const running = (this.#running = new AbortController());
    this.#startTime = performance.now();
    try {
      await answer.read(query, this.view, running.signal, () => this.#progress());
    } catch (error) {
      answer.take({ error: messageOf(error) });
    }
    if (running.signal.aborted) return;
    this.#running = undefined;
    refresh();
    // The timer lets this answer be drawn before the next one replaces it.
    if (this.#timer && this.pace === "quick") {
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => this.#start());
    }
  }
}
