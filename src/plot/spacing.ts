/** A spectral axis in four numbers. Spectra that each have their own would otherwise need three times the memory. */

/**
 * Point i lies at `first + step i / (1 + bend i)`. That is exact for frequencies, and for radio and optical velocities.
 */
export interface Spacing {
  readonly length: number;
  readonly first: number;
  readonly step: number;
  readonly bend: number;
}

/** The share of a step by which a point may be off. */
const TOLERANCE = 1e-3;
const CHECKED_SHARES = [0.1, 0.25, 0.75, 0.9];

let scratch = new Float64Array(0);

/** The spacing through the ends and the middle of a smooth function, if it is close enough between them. */
export function spacingOf(at: (index: number) => number, length: number): Spacing | undefined {
  const [first, last] = [at(0), length - 1];
  const [toMiddle, toEnd] = [last / 2, last].map((index) => index / (at(index) - first));
  const step = 1 / (2 * toMiddle - toEnd);
  const spacing = { length, first, step, bend: (toEnd * step - 1) / last };
  const isClose = (index: number): boolean =>
    Math.abs(valueAt(spacing, index) - at(index)) < TOLERANCE * Math.abs(step);
  return CHECKED_SHARES.every((share) => isClose(share * last)) ? spacing : undefined;
}

/** The values of a spacing last only until the next call. */
export function valuesOf(x: ArrayLike<number> | Spacing): ArrayLike<number> {
  if (!("bend" in x)) return x;
  if (scratch.length < x.length) scratch = new Float64Array(x.length);
  for (let index = 0; index < x.length; index++) scratch[index] = valueAt(x, index);
  return scratch.subarray(0, x.length);
}

function valueAt({ first, step, bend }: Spacing, index: number): number {
  return first + (step * index) / (1 + bend * index);
}
