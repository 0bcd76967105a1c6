// Okabe and Ito's colours, as in the command's pictures, and the greys round them.

export const BLUE = "#0072B2";
export const VERMILION = "#D55E00";
export const GREEN = "#009E73";
export const PURPLE = "#CC79A7";
export const ORANGE = "#E69F00";
export const SKY = "#56B4E9";
export const INK = "#14212e";
export const MUTED = "#526170";
export const STEEL = "#9aa7b4";
export const PALE = "#e4e9ee";
export const PAPER = "#ffffff";

/** The page's type size in pixels, which grows with the window. */
export function typeSize() {
  return parseFloat(getComputedStyle(document.documentElement).fontSize);
}

/** @param {number} size @param {number} [weight] */
export function font(size, weight = 400) {
  return `${weight} ${size}px system-ui, sans-serif`;
}
