/** A ring of a few blocks' radius has no shape in the field's blocks. It shows there as a bright patch. */
import type { Point } from "../frame.ts";
import { brightestPatch } from "./centre-search.ts";
import { type Field, litField } from "./field.ts";

/** The side of a close-up, in the field's blocks. */
const SIDE = 40;

/** The part of the frame round its brightest patch, and where that part begins. Undefined when no patch stands out. */
export function closeUp({ frame, blocks }: Field): { field: Field; corner: Point } | undefined {
  const patch = blocks.size > 1 ? brightestPatch(blocks) : undefined;
  if (!patch) return undefined;
  const [width, height] = [frame.width, frame.height].map((length) => Math.min(length, SIDE * blocks.size));
  const x = Math.max(0, Math.min(frame.width - width, Math.round(patch.x - width / 2)));
  const y = Math.max(0, Math.min(frame.height - height, Math.round(patch.y - height / 2)));
  const pixels = new Float32Array(width * height);
  for (let row = 0; row < height; row++) {
    const start = (y + row) * frame.width + x;
    pixels.set(frame.pixels.subarray(start, start + width), row * width);
  }
  const field = litField({ width, height, pixels });
  return field && { field, corner: { x, y } };
}
