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
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      pixels[row * width + column] = blockMean(frame.pixels, frame.width, (row * frame.width + column) * size, size);
    }
  }
  return { width, height, pixels, size };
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

/** A mask of the blocks that are marked in `mask`, or within `reach` of one that is. */
export function grownMask(mask: Uint8Array, width: number, reach: number): Uint8Array {
  const across = new Uint8Array(mask.length);
  const grown = new Uint8Array(mask.length);
  for (let start = 0; start < mask.length; start += width) spread(mask, across, start, start + width, 1, reach);
  for (let start = 0; start < width; start++) spread(across, grown, start, mask.length, width, reach);
  return grown;
}

function spread(from: Uint8Array, to: Uint8Array, start: number, end: number, stride: number, reach: number): void {
  for (let i = start, next = start; i < end; i += stride) {
    if (from[i] === 0) continue;
    const stop = Math.min(end, i + reach * stride + 1);
    for (next = Math.max(next, i - reach * stride); next < stop; next += stride) to[next] = 1;
  }
}
