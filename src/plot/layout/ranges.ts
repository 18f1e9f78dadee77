/** The range of each axis. */
import type { Axis, Layer, Panel, Range } from "../figure.ts";
import { valuesOf } from "../spacing.ts";
import { edgesOf } from "./images.ts";

const PADDING = 0.05;
/** Enough that the border hides no spike in the first or last channel. */
const LINE_PADDING = 0.01;
/** Below this share of its ends, a span is lost in rounding error. */
const LEAST_SPAN = 1e-13;
const LARGEST = 1e300;
/** An axis of one value reaches this share of it to either side. */
const LONE_REACH = 1e-4;

class Extent {
  low = Number.POSITIVE_INFINITY;
  high = Number.NEGATIVE_INFINITY;

  add(value: number, error = 0): void {
    if (!Number.isFinite(value)) return;
    const reach = Number.isFinite(error) ? Math.abs(error) : 0;
    if (value - reach < this.low) this.low = value - reach;
    if (value + reach > this.high) this.high = value + reach;
  }

  range(axis: Axis, padding: number): Range {
    const pad = padding * (this.high - this.low);
    const [low, high] = drawable(this.low <= this.high ? [this.low - pad, this.high + pad] : [0, 1]);
    return axis.reversed ? [high, low] : [low, high];
  }
}

/** The range, widened if its ends cannot be told apart. */
export function drawable(range: Range): Range {
  const [from, to] = range.map((end) => Math.max(-LARGEST, Math.min(LARGEST, end || 0)));
  if (Math.abs(to - from) > Math.max(LEAST_SPAN * Math.abs(from), 1 / LARGEST)) return [from, to];
  const half = Math.abs(from) > 1 / LARGEST ? LONE_REACH * Math.abs(from) : 1;
  return [from - half, from + half];
}

export function xRangeOf({ x: axis, layers, residual }: Panel): Range {
  if (axis.range) return drawable(axis.range);
  const extent = new Extent();
  const data = dataLayers([...layers, ...(residual?.layers ?? [])]);
  for (const layer of data) {
    if (layer.kind === "image") for (const edge of edgesOf(layer).x) extent.add(edge);
    if (layer.kind === "circle") extent.add(layer.x, layer.radius);
    if (layer.kind !== "line" && layer.kind !== "points") continue;
    const errors = layer.kind === "points" ? layer.xError : undefined;
    const xs = valuesOf(layer.x);
    for (let index = 0; index < xs.length; index++) extent.add(xs[index], errors?.[index]);
  }
  if (data[0]?.kind === "image") return extent.range(axis, 0);
  return extent.range(axis, data.some(({ kind }) => kind === "points" || kind === "circle") ? PADDING : LINE_PADDING);
}

/** It holds the data that lie within `x`. */
export function yRangeOf(axis: Axis, layers: readonly Layer[], x: Range): Range {
  if (axis.range) return drawable(axis.range);
  const [left, right] = [Math.min(...x), Math.max(...x)];
  const extent = new Extent();
  const data = dataLayers(layers);
  for (const layer of data) {
    if (layer.kind === "image") for (const edge of edgesOf(layer).y) extent.add(edge);
    if (layer.kind === "circle") extent.add(layer.y, layer.radius);
    if (layer.kind !== "line" && layer.kind !== "points") continue;
    const errors = layer.kind === "points" ? layer.yError : undefined;
    const xs = valuesOf(layer.x);
    for (let index = 0; index < xs.length; index++) {
      if (xs[index] >= left && xs[index] <= right) extent.add(layer.y[index], errors?.[index]);
    }
  }
  return extent.range(axis, data[0]?.kind === "image" ? 0 : PADDING);
}

/** What is drawn over an image does not widen the axes. */
function dataLayers(layers: readonly Layer[]): readonly Layer[] {
  const images = layers.filter(({ kind }) => kind === "image");
  return images.length > 0 ? images : layers;
}
