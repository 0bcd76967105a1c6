// The panels that are on screen, painted afresh into one sharp PNG.

import { INK, MUTED, PAPER, font, typeSize } from "./palette.js";

const WIDTH = 2400;

/**
 * @param {import("./panel.js").Panel[]} panels
 * @param {string} caption
 * @returns {Promise<Blob | null>}
 */
export function picture(panels, caption) {
  const em = typeSize();
  const area = document.querySelector("main")?.getBoundingClientRect() ?? new DOMRect();
  const canvas = document.createElement("canvas");
  const scale = WIDTH / area.width;
  Object.assign(canvas, { width: WIDTH, height: Math.round(scale * (area.height + 2 * em)) });
  const pen = canvas.getContext("2d");
  if (!pen) return Promise.resolve(null);
  pen.fillStyle = PAPER;
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.scale(scale, scale);
  pen.fillStyle = MUTED;
  pen.font = font(0.85 * em);
  pen.fillText(caption, 1.4 * em, area.height + em, area.width - 2.8 * em);
  for (const panel of panels.filter(({ width }) => width > 0)) {
    const box = panel.surface.getBoundingClientRect();
    const [left, top] = [box.left - area.left, box.top - area.top];
    pen.fillStyle = INK;
    pen.font = font(em, 700);
    pen.fillText(
      [panel.title, panel.remark.textContent].filter(Boolean).join(": "),
      left + 0.8 * em,
      top - 0.6 * em,
      panel.width - em,
    );
    for (const painter of [panel.paintStill, panel.paintMoving]) {
      pen.save();
      pen.translate(left, top);
      painter(pen, panel.width, panel.height);
      pen.restore();
    }
  }
  return new Promise((resolve) => canvas.toBlob(resolve));
}
