import type { Etalon } from "../instrument.ts";

const SAMPLES = 8192;

/** Plate defects blur the ideal profile by a Gaussian whose sigma is this share of the etalon's FWHM. */
const DEFECT_SIGMA = 0.2;
/** The share of the FWHM that is then left to the Airy function. */
const AIRY_FWHM = 0.765;

/**
 * The etalon's response to a line, with unit peak, as a function of the offset from the line in Å.
 * It is an Airy function blurred by a Gaussian: T(δ) ∝ 1 + 2 Σ Rⁿ exp(-2 (π n σ/P)²) cos(2π n δ/P), where P is the
 * free spectral range and R the reflectance, from sin(π FWHM / 2P) = (1 - R) / (2 √R).
 */
export function etalonTransmission(etalon: Etalon): (offsetAngstrom: number) => number {
  const period = etalon.freeRangeAngstrom;
  const width = etalon.fwhmAngstrom / period;
  const sine = Math.sin((Math.PI * AIRY_FWHM * width) / 2);
  const reflectance = (Math.hypot(1, sine) - sine) ** 2;
  const sums = new Float64Array(SAMPLES + 2).fill(1);
  for (let n = 1, term = 1; term > 1e-9; n++) {
    term = 2 * reflectance ** n * Math.exp(-2 * (Math.PI * n * DEFECT_SIGMA * width) ** 2);
    for (let i = 0; i < sums.length; i++) sums[i] += term * Math.cos((2 * Math.PI * n * i) / SAMPLES);
  }
  const table = sums.map((sum) => sum / sums[0]);
  return (offsetAngstrom) => {
    const orders = offsetAngstrom / period;
    const position = (orders - Math.floor(orders)) * SAMPLES;
    const i = Math.floor(position);
    return table[i] + (position - i) * (table[i + 1] - table[i]);
  };
}
