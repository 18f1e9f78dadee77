/** How the correlations of a MeasurementSet's row become spectra. */
import type { Polarisation } from "../../spectra/row.ts";

/** By CORR_TYPE. In real data, the two cross-hand slots hold the real and imaginary parts of one product. */
const NAMES: readonly Polarisation[] = [
  ...(["unknown", "I", "Q", "U", "V"] as const),
  ...(["RR", "ReRL", "ImRL", "LL", "XX", "ReXY", "ImXY", "YY"] as const),
];
const [LINEAR_INTENSITY, ANGLE] = [29, 32];

export interface Product {
  readonly polarisation: Polarisation;
  /** Its place on the cell's first axis. */
  readonly correlation: number;
  /** Of complex data: 0 for the real part, 1 for the imaginary. */
  readonly part: 0 | 1;
  readonly sign: 1 | -1;
}

export function correlationType(polarisation: Polarisation): number {
  if (polarisation === "Plinear") return LINEAR_INTENSITY;
  return polarisation === "Pangle" ? ANGLE : NAMES.indexOf(polarisation);
}

export function isCross(polarisation: Polarisation): boolean {
  return /^(Re|Im)/.test(polarisation);
}

/** The parallel hands, and then the real and imaginary parts of the cross product. */
export function productsOf(types: ArrayLike<number>, complex: boolean): Product[] {
  const stored = Array.from(types, (type, correlation): Product => {
    const polarisation = type === LINEAR_INTENSITY ? "Plinear" : type === ANGLE ? "Pangle" : (NAMES[type] ?? "unknown");
    return { polarisation, correlation, part: 0, sign: 1 };
  });
  const parallel = stored.filter(({ polarisation }) => !isCross(polarisation));
  const [real, imaginary] = ["Re", "Im"].map((start) => stored.filter((one) => one.polarisation.startsWith(start)));
  const cross = real.at(0) ?? imaginary.at(0);
  if (!complex || !cross) return [...parallel, ...real, ...imaginary];
  // In an autocorrelation, YX is the conjugate of XY.
  const circular = cross.polarisation.endsWith("RL");
  return [
    ...parallel,
    { ...cross, polarisation: circular ? "ReRL" : "ReXY" },
    { ...cross, polarisation: circular ? "ImRL" : "ImXY", part: 1, sign: real.length > 0 ? 1 : -1 },
  ];
}

/** The two receptors that a product multiplies. */
export function receptorsOf(polarisation: Polarisation): [number, number] {
  if (isCross(polarisation)) return polarisation.startsWith("Re") ? [0, 1] : [1, 0];
  return polarisation === "YY" || polarisation === "LL" ? [1, 1] : [0, 0];
}
