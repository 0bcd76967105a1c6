// The parts from which mechanisms are drawn, on a stage 100 wide and 80 high.

import { BLUE, INK, MUTED, ORANGE, PALE, PAPER, STEEL, font } from "./palette.js";

export class Sketch {
  /** @param {CanvasRenderingContext2D} pen @param {number} width @param {number} height */
  constructor(pen, width, height) {
    const scale = Math.min(width / 100, height / 80);
    pen.translate((width - 100 * scale) / 2, (height - 80 * scale) / 2);
    pen.scale(scale, scale);
    pen.lineCap = pen.lineJoin = "round";
    this.pen = pen;
  }

  /** @param {number[][]} points @param {string} [colour] @param {number} [width] */
  line(points, colour = INK, width = 0.7) {
    const { pen } = this;
    pen.beginPath();
    for (const [x, y] of points) pen.lineTo(x, y);
    pen.strokeStyle = colour;
    pen.lineWidth = width;
    pen.stroke();
  }

  /** @param {string} colour */
  #fillOutlined(colour) {
    const { pen } = this;
    pen.fillStyle = colour;
    pen.fill();
    pen.strokeStyle = INK;
    pen.lineWidth = 0.5;
    pen.stroke();
  }

  /** @param {number[][]} points @param {string} colour */
  shape(points, colour) {
    this.pen.beginPath();
    for (const [x, y] of points) this.pen.lineTo(x, y);
    this.pen.closePath();
    this.#fillOutlined(colour);
  }

  /**
   * @param {number} x
   * @param {number} y
   * @param {number} width
   * @param {number} height
   * @param {string} colour
   */
  box(x, y, width, height, colour) {
    this.shape(
      [
        [x, y],
        [x + width, y],
        [x + width, y + height],
        [x, y + height],
      ],
      colour,
    );
  }

  /** @param {number} x @param {number} y @param {number} radius @param {string} [colour] */
  disc(x, y, radius, colour = BLUE) {
    this.pen.beginPath();
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
    this.#fillOutlined(colour);
  }

  /**
   * A fixed surface, hatched on the right of the way from its start to its end.
   * @param {number} x0
   * @param {number} y0
   * @param {number} x1
   * @param {number} y1
   */
  ground(x0, y0, x1, y1) {
    const length = Math.hypot(x1 - x0, y1 - y0);
    const [alongX, alongY] = [(x1 - x0) / length, (y1 - y0) / length];
    for (let way = 2.5; way <= length; way += 2.5) {
      const [x, y] = [x0 + way * alongX, y0 + way * alongY];
      this.line(
        [
          [x, y],
          [x - 2.5 * (alongX + alongY), y + 2.5 * (alongX - alongY)],
        ],
        STEEL,
        0.45,
      );
    }
    this.line(
      [
        [x0, y0],
        [x1, y1],
      ],
      INK,
      0.8,
    );
  }

  /** @param {number} x0 @param {number} y0 @param {number} x1 @param {number} y1 */
  spring(x0, y0, x1, y1, coils = 5, radius = 3, colour = MUTED) {
    const length = Math.hypot(x1 - x0, y1 - y0) || 1;
    /** @type {(share: number, side: number) => number[]} */
    const at = (share, side) => [
      x0 + share * (x1 - x0) - (side * radius * (y1 - y0)) / length,
      y0 + share * (y1 - y0) + (side * radius * (x1 - x0)) / length,
    ];
    const turns = Array.from({ length: 2 * coils }, (_, i) =>
      at(0.12 + (0.76 * (i + 0.5)) / (2 * coils), i % 2 ? 1 : -1),
    );
    this.line([at(0, 0), at(0.12, 0), ...turns, at(0.88, 0), at(1, 0)], colour);
  }

  /**
   * A level dashpot.
   * @param {number} left
   * @param {number} right
   * @param {number} y
   */
  damper(left, right, y) {
    const piston = left + 4 + 0.2 * (right - left);
    this.line(
      [
        [left, y],
        [left + 4, y],
      ],
      MUTED,
    );
    this.line(
      [
        [left + 18, y - 2.4],
        [left + 4, y - 2.4],
        [left + 4, y + 2.4],
        [left + 18, y + 2.4],
      ],
      MUTED,
    );
    this.line(
      [
        [piston, y - 1.3],
        [piston, y + 1.3],
        [piston, y],
        [right, y],
      ],
      MUTED,
    );
  }

  /**
   * @param {number} x
   * @param {number} y
   * @param {number} across
   * @param {number} down
   * @param {string} colour
   */
  arrow(x, y, across, down, colour) {
    const length = Math.hypot(across, down);
    if (!(length > 0.5)) return;
    const head = Math.min(2.2, length) / length;
    const [tipX, tipY] = [x + across, y + down];
    /** @param {number} side */
    const barb = (side) => [
      tipX - head * (across + 0.7 * side * down),
      tipY - head * (down - 0.7 * side * across),
    ];
    this.line([[x, y], [tipX, tipY], barb(1), [tipX, tipY], barb(-1)], colour, 1);
  }

  /**
   * The glow of a contact.
   * @param {number} x
   * @param {number} y
   * @param {number} strength from 0 to 1
   */
  glow(x, y, strength) {
    if (!(strength > 0.02)) return;
    const { pen } = this;
    const shade = pen.createRadialGradient(x, y, 0, x, y, 10);
    shade.addColorStop(0, ORANGE);
    shade.addColorStop(1, `${ORANGE}00`);
    pen.globalAlpha = Math.min(1, strength);
    pen.fillStyle = shade;
    pen.fillRect(x - 10, y - 10, 20, 20);
    pen.globalAlpha = 1;
  }

  /** @param {number} x @param {number} y @param {number} radius @param {number} angle */
  wheel(x, y, radius, angle) {
    this.disc(x, y, radius, PALE);
    for (const turn of [angle, angle + Math.PI / 2]) {
      const [across, down] = [0.8 * radius * Math.cos(turn), 0.8 * radius * Math.sin(turn)];
      this.line(
        [
          [x - across, y - down],
          [x + across, y + down],
        ],
        STEEL,
      );
    }
    this.disc(x, y, radius / 6, PAPER);
  }

  /** @param {string} text @param {number} x @param {number} y @param {CanvasTextAlign} [align] */
  label(text, x, y, align = "center", colour = MUTED) {
    const { pen } = this;
    // Type is set large and scaled down, since browsers enlarge or misplace very small letters.
    pen.save();
    pen.translate(x, y);
    pen.scale(0.1, 0.1);
    pen.font = font(44);
    pen.fillStyle = colour;
    pen.textAlign = align;
    pen.textBaseline = "middle";
    pen.fillText(text, 0, 0);
    pen.restore();
  }
}
