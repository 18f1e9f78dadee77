import type { Frame } from "./frame.ts";

/** A frame averaged in squares of `size` pixels, a power of two. Pixels left over at the far edges are dropped. */
export interface Blocks extends Frame {
  size: number;
}

/** The pixel coordinate of the middle of the block with this column or row number. */
export function blockCentre(index: number, size: number): number {
  return index * size + (size - 1) / 2;
}

/** The largest block size that is no more than `pixels`. */
export function blockSizeWithin(pixels: number): number {
  return pixels >= 2 ? 2 ** Math.floor(Math.log2(pixels)) : 1;
}

export function averageBlocks(frame: Frame, size: number): Blocks {
  const width = Math.floor(frame.width / size);
  const height = Math.floor(frame.height / size);
  const pixels = new Float32Array(width * height);
  const sums = new Float64Array(width);
  for (let row = 0; row < height; row++) {
    const start = row * size * frame.width;
    sums.fill(0);
    if (size === 1) sums.set(frame.pixels.subarray(start, start + width));
    for (let line = 0; line + 1 < size; line += 2)
      addTwoLines(frame.pixels, start + line * frame.width, frame.width, size, sums);
    storeMeans(frame.pixels, frame.width, start, size, sums, pixels.subarray(row * width));
  }
  return { width, height, pixels, size };
}

/** The one loop that meets every pixel. Four at a time, the processor need not wait for each sum before the next. */
function addTwoLines(pixels: Float32Array, start: number, width: number, size: number, sums: Float64Array): void {
  for (let block = 0, i = start; block < sums.length; block++) {
    let sum = sums[block];
    for (const end = i + size; i < end; i += 2)
      sum += pixels[i] + pixels[i + 1] + (pixels[i + width] + pixels[i + width + 1]);
    sums[block] = sum;
  }
}

function storeMeans(
  pixels: Float32Array,
  width: number,
  start: number,
  size: number,
  sums: Float64Array,
  means: Float32Array,
): void {
  for (let block = 0; block < sums.length; block++) {
    const sum = sums[block];
    means[block] = Number.isFinite(sum) ? sum / (size * size) : balancedMean(pixels, width, start + block * size, size);
  }
}

/** The mean of the square whose first pixel is `pixels[corner]`; NaN when too much of it is blank. */
export function blockMean(pixels: Float32Array, width: number, corner: number, size: number): number {
  let sum = 0;
  for (let row = 0, start = corner; row < size; row++, start += width) {
    for (let i = start; i < start + size; i++) sum += pixels[i];
  }
  return Number.isFinite(sum) ? sum / (size * size) : balancedMean(pixels, width, corner, size);
}

/** A blank pixel takes the one opposite with it, so that the mean still belongs to the block's middle. */
function balancedMean(pixels: Float32Array, width: number, corner: number, size: number): number {
  const mirror = 2 * corner + (size - 1) * (width + 1);
  let sum = 0;
  let pairs = 0;
  for (let row = 0, start = corner; row < size >> 1; row++, start += width) {
    for (let i = start; i < start + size; i++) {
      const pair = pixels[i] + pixels[mirror - i];
      if (!Number.isFinite(pair)) continue;
      sum += pair;
      pairs++;
    }
  }
  return 8 * pairs >= size * size ? sum / (2 * pairs) : Number.NaN;
}

/** Blank the blocks from `left` to `right` and `top` to `bottom`, inclusive, as far as they are in the image. */
export function blankRectangle(
  { width, height, pixels }: Frame,
  left: number,
  right: number,
  top: number,
  bottom: number,
): void {
  for (let row = Math.max(0, top); row <= Math.min(height - 1, bottom); row++) {
    pixels.fill(Number.NaN, row * width + Math.max(0, left), row * width + Math.min(width, right + 1));
  }
}
