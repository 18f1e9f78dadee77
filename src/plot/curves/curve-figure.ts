/** The picture of a fit to a table or an image. */
import { basename } from "node:path";
import type { FitData } from "../../formats/fit/fit-data.ts";
import { modelOf } from "../../formats/fit/fit-output.ts";
import { type CurveFit, type CurveOptions, hasOrder } from "../../numeric/curves/fit-curve.ts";
import type { Figure, Panel } from "../figure.ts";
import { pointsPanel } from "./points-panel.ts";
import { surfacePanels } from "./surface-panels.ts";

const CURVE_STEPS = 1500;

export function curveFigure(
  data: FitData,
  fit: CurveFit,
  { file, options }: { file: string; options: CurveOptions },
): Figure {
  const { x2, yerr } = data.points;
  const order = hasOrder(options.function) ? ` of order ${options.order}` : "";
  const facts = [
    basename(file),
    options.expression ?? options.function + order,
    `rms ${Number(fit.rms.toPrecision(4))}`,
    yerr && `χ² ${Number(fit.chiSquare.toPrecision(4))} for ${fit.dof} degrees of freedom`,
    fit.rejected.length > 0 && `${fit.rejected.length} rejected`,
  ];
  const panels = x2 ? surfacePanels(data, x2, fit) : [curvePanel(data, fit)];
  return { notes: [facts.filter(Boolean).join(" · ")], panels };
}

/** The curve is found at even steps and at the points too, so that it misses no narrow peak. */
function curvePanel({ points, quantities }: FitData, fit: CurveFit): Panel {
  const { kept, rejected, curve } = fit;
  const [[low, high]] = fit.domain;
  const places = new Float64Array(CURVE_STEPS + points.x.length);
  for (let step = 0; step < CURVE_STEPS; step++) places[step] = low + ((high - low) * step) / CURVE_STEPS;
  places.set(points.x, CURVE_STEPS);
  const x = places.filter((place) => place >= low && place <= high).sort();
  const fitted = { points, model: modelOf(points, fit), kept, rejected };
  return pointsPanel(fitted, { x, y: x.map((place) => curve.at(place, 0)) }, quantities.x, quantities.y);
}
