/** What passes between a task and its page. */
import type { Figure, Range } from "../figure.ts";
import { reducedImage } from "../layout/images.ts";
import { fromBase64, toBase64 } from "../render/base64.ts";

/** JSON in which each typed array is replaced by its place in `arrays`, so that one that is shared is sent once. */
interface PackedFigure {
  readonly json: string;
  readonly arrays: readonly PackedArray[];
}

/** Most spectral axes are evenly spaced, and three numbers hold them. */
type PackedArray =
  | { readonly bits: 32 | 64; readonly base64: string }
  | { readonly first: number; readonly step: number; readonly length: number };

/** The share of a step by which an evenly spaced value may be off, through rounding. */
const EVENNESS = 1e-6;

export interface PageState {
  readonly title: string;
  readonly figure: PackedFigure;
  /** Whether a task waits for the page. */
  readonly live: boolean;
  readonly mask?: {
    readonly ranges: readonly Range[];
    /** Why the task could make nothing of these ranges. */
    readonly fault: string | undefined;
  };
}

export type MaskEdit =
  { readonly action: "add" | "remove"; readonly range: Range } | { readonly action: "undo" | "clear" };
export type PageRequest = MaskEdit | { readonly action: "done" | "cancel" };

export function pageState(figure: Figure, live = false): PageState {
  return { title: figure.title ?? figure.panels[0]?.title ?? "ringline", figure: packed(figure), live };
}

function packed(figure: Figure): PackedFigure {
  const places = new Map<Float32Array | Float64Array, number>();
  const panels = figure.panels.map((panel) => ({
    ...panel,
    layers: panel.layers.map((layer) => (layer.kind === "image" ? reducedImage(layer) : layer)),
  }));
  const json = JSON.stringify({ ...figure, panels }, (_, value: unknown) => {
    if (typeof value === "number" && !Number.isFinite(value)) return { special: String(value) };
    if (!ArrayBuffer.isView(value)) return value;
    const isFloat = value instanceof Float32Array || value instanceof Float64Array;
    const floats = isFloat ? value : Float64Array.from(value as Int32Array);
    if (!places.has(floats)) places.set(floats, places.size);
    return { array: places.get(floats) };
  });
  return { json, arrays: [...places.keys()].map(packedArray) };
}

function packedArray(floats: Float32Array | Float64Array): PackedArray {
  const { length, 0: first } = floats;
  const step = (floats[length - 1] - first) / (length - 1);
  const isEven = (value: number, at: number): boolean =>
    Math.abs(first + at * step - value) <= EVENNESS * Math.abs(step);
  if (Number.isFinite(step) && floats.every(isEven)) return { first, step, length };
  const base64 = toBase64(new Uint8Array(floats.buffer, floats.byteOffset, floats.byteLength));
  return { bits: floats instanceof Float32Array ? 32 : 64, base64 };
}

function unpackedArray(array: PackedArray): Float32Array | Float64Array {
  if ("step" in array) return new Float64Array(array.length).map((_, at) => array.first + at * array.step);
  const { buffer } = fromBase64(array.base64);
  return array.bits === 32 ? new Float32Array(buffer) : new Float64Array(buffer);
}

export function unpacked({ json, arrays }: PackedFigure): Figure {
  const floats = arrays.map(unpackedArray);
  return JSON.parse(json, (_, value: { array?: number; special?: string } | null) =>
    value?.special ? Number(value.special) : value?.array === undefined ? value : floats[value.array],
  );
}
