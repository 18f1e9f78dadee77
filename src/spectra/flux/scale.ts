/** Multiplying spectra, together with everything in their headers that is on the same scale. */
import type { Averaged, RowHeader, StoredFit } from "../row.ts";
import { mapRows, type Rows } from "../rows.ts";

export interface Scaling {
  readonly factor: number;
  /** The unit of the result. */
  readonly fluxUnit: string;
  readonly scalesTsys: boolean;
}

/** Flagged channels are scaled too, so that a flag can still be undone. Stored fits and weights follow the data. */
export function scaleRows(rows: Rows, scalingOf: (header: RowHeader) => Scaling): Rows {
  return mapRows(
    rows,
    (row) => {
      const scaling = scalingOf(row.header);
      return { ...row, header: scaledHeader(row.header, scaling), data: multiplied(row.data, scaling.factor) };
    },
    (header) => scaledHeader(header, scalingOf(header)),
  );
}

function multiplied(data: Float32Array, factor: number): Float32Array {
  if (factor === 1) return data;
  const product = new Float32Array(data.length);
  for (let channel = 0; channel < data.length; channel++) product[channel] = data[channel] * factor;
  return product;
}

function scaledHeader(header: RowHeader, scaling: Scaling): RowHeader {
  return {
    ...header,
    fluxUnit: scaling.fluxUnit,
    tsys: scaling.scalesTsys ? header.tsys * scaling.factor : header.tsys,
    averaged: header.averaged && scaledWeight(header.averaged, scaling),
    fits: header.fits.map((fit) => (fit.fluxUnit === header.fluxUnit ? scaledFit(fit, scaling) : fit)),
  };
}

/** A weight of 1/variance or 1/Tsys² goes as 1/factor². */
function scaledWeight(averaged: Averaged, { factor, scalesTsys }: Scaling): Averaged {
  const follows = averaged.weighting === "var" || (scalesTsys && averaged.weighting.endsWith("tsys"));
  return follows ? { ...averaged, weight: averaged.weight / factor ** 2 } : averaged;
}

function scaledFit(fit: StoredFit, { factor, fluxUnit }: Scaling): StoredFit {
  const components = fit.components.map((component) => ({
    ...component,
    values: [component.values[0] * factor, ...component.values.slice(1)],
    errors: [component.errors[0] * Math.abs(factor), ...component.errors.slice(1)],
  }));
  return { ...fit, fluxUnit, components };
}
