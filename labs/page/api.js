// Requests to the server, as docs/lab-routes.md describes them.

import { Table } from "./table.js";

/**
 * @typedef {object} Query
 * @property {string} operation
 * @property {Record<string, string | number | string[] | undefined>} fields
 * @property {File} [file]
 */
/** @typedef {{error: string, kind?: string, line?: number, column?: number}} Failure */
/**
 * @typedef {{table: string, columns: import("./table.js").Column[], command?: string}} Heading
 */
/**
 * @typedef {Failure | Heading | {rows: import("./table.js").Cell[][]} | {done: true, notes: string[]}} Line
 */

/** @param {Query["fields"]} fields */
export function encode(fields) {
  const form = new URLSearchParams();
  for (const [name, values] of Object.entries(fields))
    for (const value of [values ?? []].flat()) if (value !== "") form.append(name, String(value));
  return form;
}

/** @param {Query} query @param {Query["fields"]} more @param {AbortSignal} [signal] */
async function post({ operation, fields, file }, more, signal) {
  const form = encode({ ...fields, ...more });
  try {
    return await fetch(`/api/${operation}${file ? `?${form}` : ""}`, {
      method: "POST",
      body: file ?? form,
      signal,
    });
  } catch {
    throw new Error("The lab does not answer. Is graze lab still running?");
  }
}

/** @param {Query} query @param {string} table */
export async function fetchCsv(query, table) {
  const response = await post(query, { csv: table });
  if (!response.ok) throw new Error(/** @type {Failure} */ (await response.json()).error);
  return response.blob();
}

/**
 * A whole answer, for a question that nothing replaces.
 * @param {Query} query
 */
export async function ask(query) {
  const answer = new Answer();
  await answer.read(query, "", undefined, () => {});
  if (answer.failure) throw new Error(answer.failure.error);
  return answer.tables;
}

/** The tables of one request, which fill as they arrive. */
export class Answer {
  /** @type {Map<string, Table>} */ tables = new Map();
  /** @type {Table | undefined} */ #latest;
  /** @type {Failure | undefined} */ failure;
  /** @type {string[]} */ notes = [];
  ended = false;

  /** @param {Line} line */
  take(line) {
    if ("rows" in line) return this.#latest?.append(line.rows);
    if (this.#latest) this.#latest.whole = true;
    if ("table" in line) {
      this.#latest = new Table(line.columns, line.command ?? "");
      this.tables.set(line.table, this.#latest);
      return;
    }
    if ("error" in line) this.failure = line;
    else this.notes = line.notes;
    this.ended = true;
  }

  /**
   * @param {Query} query
   * @param {string} view
   * @param {AbortSignal | undefined} signal
   * @param {() => void} progress
   */
  async read(query, view, signal, progress) {
    const response = await post(query, { view }, signal);
    const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
    let rest = "";
    for (let piece = await reader?.read(); piece && !piece.done; piece = await reader?.read()) {
      const lines = (rest + piece.value).split("\n");
      rest = lines.pop() ?? "";
      for (const line of lines) if (line) this.take(JSON.parse(line));
      progress();
    }
    if (rest) this.take(JSON.parse(rest));
    if (!this.ended) throw new Error("The answer broke off. Is graze lab still running?");
  }
}
