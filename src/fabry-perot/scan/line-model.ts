/** One emission line on a level continuum, fitted to the samples of a pixel. */
import { FitWorkspace, levenbergMarquardt, type NonlinearFit } from "../../numeric/levenberg-marquardt.ts";
import { addGaussian, addVoigt, voigtFwhm } from "../../numeric/profiles.ts";
import type { Bump } from "./line-search.ts";
import type { PixelSpectrum } from "./pixel-spectrum.ts";

/** The places of the parameters. Widths are FWHM, in Å. A Gaussian line has no LORENTZ. */
export const [CONTINUUM, HEIGHT, CENTRE, GAUSS, LORENTZ] = [0, 1, 2, 3, 4];

/** Under this share of the Lorentzian width, the Gaussian width no longer changes a Voigt profile. */
const NARROWEST_GAUSS = 0.1;
const MAX_EVALUATIONS = 30;
const TOLERANCE_SIGMA = 0.02;

/** The Lorentzian FWHM in Å: 0 for a Gaussian line, or "free" to fit it. */
export type Wings = number | "free";

export function lineFwhm(parameters: Float64Array): number {
  return parameters.length > LORENTZ ? voigtFwhm(parameters[GAUSS], parameters[LORENTZ]) : parameters[GAUSS];
}

/** Write the model at `wavesAngstrom` to `curve`, and its derivatives to `jacobian`. */
export function evaluateLine(
  wavesAngstrom: Float64Array,
  parameters: Float64Array,
  curve: Float64Array,
  jacobian: readonly Float64Array[] = Array.from(parameters, () => new Float64Array(curve.length)),
): Float64Array {
  curve.fill(parameters[CONTINUUM]);
  jacobian[CONTINUUM].fill(1);
  (parameters.length > LORENTZ ? addVoigt : addGaussian)(wavesAngstrom, parameters, HEIGHT, curve, jacobian);
  return curve;
}

/** Fits one spectrum after another in the same memory. */
export class LineSolver {
  private readonly wings: Wings;
  private readonly workspace = new FitWorkspace();
  private readonly spare = new FitWorkspace();
  private readonly perSigma: Float64Array;

  constructor(capacity: number, wings: Wings) {
    this.wings = wings;
    this.perSigma = new Float64Array(capacity);
  }

  /** A Voigt line that is no wider than its wings is fitted again with the Gaussian width held, at next to nothing. */
  fit(spectrum: PixelSpectrum, bump: Bump): NonlinearFit {
    const start = this.startOf(spectrum, bump);
    const fit = this.solve(spectrum, start, false);
    if (fit.verdict === "converged" || !this.wings || this.wings === "free") return fit;
    if (!(fit.parameters[GAUSS] < 2 * NARROWEST_GAUSS * this.wings)) return fit;
    start[GAUSS] = NARROWEST_GAUSS * this.wings;
    return this.solve(spectrum, start, true);
  }

  /** The sample whose removal would lower chi-square most, and by how much: r² / (1 - h), for a leverage h = j C jᵀ. */
  worstSample(spectrum: PixelSpectrum, { parameters, covariance }: NonlinearFit): { index: number; gain: number } {
    const { count, values, weights } = spectrum;
    const size = parameters.length;
    const [curve, ...jacobian] = this.spare.columns(size + 1, count);
    evaluateLine(spectrum.wavesAngstrom.subarray(0, count), parameters, curve, jacobian);
    const worst = { index: 0, gain: 0 };
    for (let i = 0; i < count; i++) {
      let variance = 0;
      for (let a = 0; a < size; a++) {
        for (let b = 0; b < size; b++) variance += jacobian[a][i] * covariance[a * size + b] * jacobian[b][i];
      }
      const gain = (weights[i] * (values[i] - curve[i]) ** 2) / (1 - weights[i] * variance);
      if (gain > worst.gain) [worst.index, worst.gain] = [i, gain];
    }
    return worst;
  }

  private startOf({ count, wavesAngstrom: waves, values }: PixelSpectrum, { first, last }: Bump): number[] {
    let inside = 0;
    let outside = 0;
    for (let i = 0; i < count; i++) {
      if (i >= first && i <= last) inside += values[i] / (last - first + 1);
      else outside += values[i] / (count - (last - first + 1));
    }
    const fwhm = waves[last] - waves[first] + (waves[count - 1] - waves[0]) / (count - 1);
    const common = [outside, 1.25 * (inside - outside), (waves[first] + waves[last]) / 2];
    if (this.wings === "free") return [...common, 0.7 * fwhm, 0.4 * fwhm];
    return this.wings ? [...common, Math.max(fwhm - this.wings / 2, this.wings / 2), this.wings] : [...common, fwhm];
  }

  private solve(spectrum: PixelSpectrum, start: number[], holdGauss: boolean): NonlinearFit {
    const { count, values, weights } = spectrum;
    const { perSigma, wings, workspace } = this;
    const waves = spectrum.wavesAngstrom.subarray(0, count);
    const narrowest = wings === "free" ? 0 : NARROWEST_GAUSS * wings;
    for (let i = 0; i < count; i++) perSigma[i] = Math.sqrt(weights[i]);
    const evaluate = (parameters: Float64Array, residuals: Float64Array, jacobian: readonly Float64Array[]): void => {
      evaluateLine(waves, parameters, residuals, jacobian);
      for (let i = 0; i < count; i++) residuals[i] = (residuals[i] - values[i]) * perSigma[i];
      for (const column of jacobian) for (let i = 0; i < count; i++) column[i] *= perSigma[i];
      if (parameters[GAUSS] < narrowest) residuals[0] = Number.NaN;
    };
    const width = holdGauss ? start[LORENTZ] : start[GAUSS];
    return levenbergMarquardt({ pointCount: count, evaluate }, start, {
      fixed: [false, false, false, holdGauss, wings !== "free"],
      stepSizes: [start[HEIGHT], start[HEIGHT], width, width, width],
      tolerance: TOLERANCE_SIGMA,
      maxIterations: MAX_EVALUATIONS,
      workspace,
    });
  }
}
