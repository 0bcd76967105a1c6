// A table from the server, kept by columns.

/** @typedef {{name: string, unit: string, help: string, role: string}} Column */
/** @typedef {number | string | null} Cell */

const LONGEST_LABEL = 28;

export class Table {
  length = 0;
  whole = false;
  /** @type {Map<string, (number | string)[]>} */ #cells;

  /** @param {Column[]} columns @param {string} command */
  constructor(columns, command) {
    this.columns = columns;
    this.command = command;
    this.#cells = new Map(columns.map(({ name }) => [name, []]));
  }

  /** @param {Cell[][]} rows */
  append(rows) {
    this.columns.forEach(({ name }, i) => {
      const cells = this.#cells.get(name);
      for (const row of rows) cells?.push(row[i] ?? NaN);
    });
    this.length += rows.length;
  }

  /** @param {string} name */
  has(name) {
    return this.#cells.has(name);
  }

  /**
   * A column of numbers; empty if there is no such column.
   * @param {string} name
   */
  numbers(name) {
    return /** @type {number[]} */ (this.#cells.get(name) ?? []);
  }

  /** @param {string} name */
  number(name, row = 0) {
    return Number(this.#cells.get(name)?.[row] ?? NaN);
  }

  /** @param {string} name */
  text(name, row = 0) {
    const cell = this.#cells.get(name)?.[row];
    return typeof cell === "string" ? cell : "";
  }

  /** @template T @param {(row: number) => T} read */
  map(read) {
    return Array.from({ length: this.length }, (_, row) => read(row));
  }

  /**
   * A column's label and unit for an axis.
   * @param {string} name
   */
  heading(name) {
    const column = this.columns.find((candidate) => candidate.name === name);
    return { name: labelOf(column ?? { name, help: "" }), unit: column?.unit ?? "" };
  }
}

/** @param {{name: string, help: string}} symbol */
export function labelOf({ name, help }) {
  return help && help.length <= LONGEST_LABEL ? help : name;
}
