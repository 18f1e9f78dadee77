/** A spectrum with the baseline that was fitted to it. */
import type { BaselineFit } from "../../spectra/baseline/solution.ts";
import type { Row } from "../../spectra/row.ts";
import type { Panel } from "../figure.ts";
import { spectralValues } from "./row-axes.ts";
import { MODEL_STYLE, rowPanel } from "./row-panel.ts";

export interface BaselineView {
  /** Add a strip with the data less the baseline, in the channels that were fitted. */
  readonly residual?: boolean;
  /** Shade the channels that were fitted. Yes by default. */
  readonly mask?: boolean;
  /** The value of x at each channel, if the caller has it already. */
  readonly x?: Float64Array;
}

/** `row` is the one that was fitted. Call this before the next fit overwrites the model. */
export function baselinePanel(row: Row, fit: BaselineFit, view: BaselineView = {}): Panel {
  const { x = spectralValues(row.header) } = view;
  return rowPanel(row, {
    x,
    mask: view.mask === false ? undefined : fit.mask,
    alwaysShaded: true,
    layers: [{ kind: "line", x, y: Float32Array.from(fit.model), label: "Baseline", ...MODEL_STYLE }],
    residual: view.residual ? fit.residual.map((value, at) => (fit.mask[at] ? value : Number.NaN)) : undefined,
  });
}
