/** Measured points, kept and rejected, with a fitted curve and their residuals. */
import type { Points } from "../../numeric/curves/curve.ts";
import type { CurveFit } from "../../numeric/curves/fit-curve.ts";
import { COLOURS } from "../colours.ts";
import type { Axis, Layer, LineLayer, Panel, PointsLayer, Range } from "../figure.ts";
import { yRangeOf } from "../layout/ranges.ts";

/** A rejected point whose residual is over this many times any kept one's would flatten the rest of the strip. */
const FAR_OUTLIER = 5;
const ALL_X: Range = [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];

export interface FittedPoints {
  readonly points: Points;
  /** The fitted function at each point. */
  readonly model: Float64Array;
  readonly kept: CurveFit["kept"];
  readonly rejected: CurveFit["rejected"];
}

export function pointsPanel(fitted: FittedPoints, curve: Pick<LineLayer, "x" | "y">, x: Axis, y: Axis): Panel {
  const { points, model, kept, rejected } = fitted;
  const residual = model.map((value, at) => points.y[at] - value);
  const used = Uint32Array.from(kept.keys()).filter((at) => kept[at]);
  const reach = FAR_OUTLIER * used.reduce((most, at) => Math.max(most, Math.abs(residual[at])), 0);
  const near = rejected.filter((at) => Math.abs(residual[at]) <= reach);
  const data = pointLayers(points, used, rejected);
  const line: Layer = { kind: "line", ...curve, label: "Fit", colour: COLOURS.red, width: 1.1 };
  return {
    x,
    y: { ...y, range: rangeDespitePoles(y, data, line) },
    layers: [...data, line],
    residual: { y: { label: "Residual", unit: y.unit }, layers: pointLayers({ ...points, y: residual }, used, near) },
  };
}

function pointLayers({ x, y, xerr, yerr }: Points, used: Uint32Array, rejected: readonly number[]): PointsLayer[] {
  const layerOf = (indices: Iterable<number>): PointsLayer => {
    const of = (values: ArrayLike<number>): Float64Array => Float64Array.from(indices, (at) => values[at]);
    return { kind: "points", x: of(x), y: of(y), xError: xerr && of(xerr), yError: yerr && of(yerr) };
  };
  const data: PointsLayer = { ...layerOf(used), label: "Data", colour: COLOURS.black };
  if (rejected.length === 0) return [data];
  return [data, { ...layerOf(rejected), label: "Rejected", symbol: "cross", colour: COLOURS.blue }];
}

/** A range for the data alone, if the curve swings so far between them that they would look flat. */
function rangeDespitePoles(axis: Axis, data: readonly Layer[], line: Layer): Range | undefined {
  const [[low, high], whole] = [data, [...data, line]].map((layers) => yRangeOf(axis, layers, ALL_X));
  const span = high - low;
  return whole[1] - whole[0] > 3 * span ? [low - span / 4, high + span / 4] : undefined;
}
