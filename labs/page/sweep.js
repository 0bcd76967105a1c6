// One sweep of a diagram. If it follows the motion, it enters a zoomed range in the state that the
// wider sweep had there, which may itself lie within a wider one.

import { encode } from "./api.js";
import { Job } from "./job.js";
import { nearest } from "./scales.js";
import { chosen } from "./state.js";

/** @typedef {import("./scales.js").Span} Span */
/** @typedef {import("./table.js").Table} Table */
/** @typedef {import("./api.js").Query["fields"]} Fields */
/**
 * @typedef {object} Plan
 * @property {import("./model.js").Model} model
 * @property {import("./presets.js").Declared} swept
 * @property {boolean} downward
 * @property {boolean} open whether it leaves out the law
 */

const POINTS = 600;
const FOLLOWED_POINTS = 300;
const MOST_REMEMBERED = 200;

/**
 * The `ends` of finished sweeps by their fields, so that a zoom need not run them again.
 * @type {Map<string, Table>}
 */
const remembered = new Map();

/** The ranges that were zoomed through, from the widest. */
export const widerSpans = () =>
  chosen("within")
    .split(",")
    .filter(Boolean)
    .map((span) => /** @type {Span} */ (span.split(":").map(Number)));

/** @param {Job} job */
function remember(job) {
  const ends = job.whole("ends");
  if (!ends || !job.query || job.error) return;
  const key = String(encode(job.query.fields));
  remembered.delete(key);
  remembered.set(key, ends);
  if (remembered.size > MOST_REMEMBERED) remembered.delete([...remembered.keys()][0]);
}

/** @param {Plan} plan @param {Table} ends @param {number} row */
function stateIn({ model }, ends, row) {
  if (row < 0) return undefined;
  return new Map(model.ofKind("state").map(({ name }) => [name, ends.number(name, row)]));
}

export class Sweep {
  /**
   * The state in which it left the present value, once that is known.
   * @type {Map<string, number> | undefined}
   */
  arrival;
  /**
   * The first of the wider sweeps that has yet to be run.
   * @type {Fields | undefined}
   */
  #missing;

  /** @param {string} name */
  constructor(name) {
    this.job = new Job(name, "slow");
    this.leadIn = new Job(`${name}-lead-in`, "slow");
  }

  /** @param {Plan | undefined} plan */
  want(plan) {
    for (const job of [this.job, this.leadIn]) remember(job);
    this.#missing = undefined;
    const fields = plan && this.#fields(plan, plan.model.windowOf(plan.swept), widerSpans());
    this.job.want(fields && { operation: "diagram", fields });
    this.arrival = plan && fields && this.#arrival(plan);
    this.leadIn.want(this.#missing && { operation: "ends", fields: this.#missing });
  }

  /**
   * Nothing while a wider sweep is missing.
   * @param {Plan} plan
   * @param {Span} span
   * @param {Span[]} wider
   * @returns {Fields | undefined}
   */
  #fields(plan, [low, high], wider) {
    const { model, swept, downward, open } = plan;
    const [from, to] = downward ? [high, low] : [low, high];
    /** @param {number} value */
    const comesBefore = (value) => (downward ? value > from : value < from);
    const leader = wider.map(([a, b]) => comesBefore(a) !== comesBefore(b)).lastIndexOf(true);
    const ends = this.#ends(plan, wider, leader);
    if (leader >= 0 && !ends) return undefined;
    const start =
      ends && stateIn(plan, ends, ends.numbers(swept.name).map(comesBefore).lastIndexOf(true));
    const follows = chosen("start") !== "";
    return {
      ...model.fields({ swept: swept.name, open, start }),
      sweep: `${swept.name}=${from}:${to}:${follows ? FOLLOWED_POINTS : POINTS}`,
      start: follows ? "follow" : "",
      section: model.sectionField,
    };
  }

  /** @param {Plan} plan @param {Span[]} spans @param {number} index of one of them, or -1 */
  #ends(plan, spans, index) {
    const fields = index < 0 ? undefined : this.#fields(plan, spans[index], spans.slice(0, index));
    const ends = fields && remembered.get(String(encode(fields)));
    if (!ends) this.#missing ??= fields;
    return ends;
  }

  /**
   * A value outside the zoomed range was reached by a wider sweep.
   * @param {Plan} plan
   */
  #arrival(plan) {
    const { model, swept } = plan;
    const value = model.valueOf(swept);
    const wider = widerSpans();
    /** @param {Span} span */
    const holds = ([low, high]) => low <= value && value <= high;
    const holder = holds(model.windowOf(swept)) ? -1 : wider.map(holds).lastIndexOf(true);
    const ends = holder < 0 ? this.job.whole("ends") : this.#ends(plan, wider, holder);
    return ends && stateIn(plan, ends, nearest(ends.numbers(swept.name), value));
  }
}
