/** From a scan to maps of a line's velocity, width, flux and continuum. */
import type { NonlinearFit } from "../../numeric/levenberg-marquardt.ts";
import { FWHM_PER_SIGMA, voigtArea } from "../../numeric/profiles.ts";
import { madSigma } from "../../numeric/robust.ts";
import { median } from "../../numeric/statistics.ts";
import { LIGHT_KMS } from "../../spectra/axes/doppler.ts";
import { type Circle, chordOf } from "../aperture.ts";
import { CENTRE, CONTINUUM, GAUSS, HEIGHT, LORENTZ, lineFwhm, type Wings } from "./line-model.ts";
import { errorScale, LineFinder, OUTCOMES, type PixelLine } from "./pixel-line.ts";
import { type SamplingOptions, SpectrumReader } from "./pixel-spectrum.ts";
import { type Scan, sharedFloats } from "./scan.ts";

export const QUANTITIES = ["VELOCITY", "DISPERSION", "FLUX", "CONTINUUM"] as const;
export type Quantity = (typeof QUANTITIES)[number];

/** The surveys look at a grid of about this many pixels a side. */
const NOISE_GRID = 40;
const WINGS_GRID = 100;
const FEWEST_SURVEYED = 20;
const WINGS_SNR = 15;
/** As a share of the whole FWHM. */
const NEGLIGIBLE_WINGS = 0.1;
const LEAST_VARIANCE_SCALE = 1e-12;

export interface VelocityOptions extends SamplingOptions {
  readonly restAngstrom: number;
  /** The FWHM of the Lorentzian part of a Voigt line, in Å. 0 makes it Gaussian. */
  readonly lorentzAngstrom: number;
  readonly snr: number;
  /** The pixels to fit; all without it. */
  readonly region?: Circle;
}

/** In memory that threads can share. */
export interface VelocityMaps {
  readonly values: Record<Quantity, Float32Array>;
  readonly errors: Record<Quantity, Float32Array>;
  /** Each pixel's place in OUTCOMES. */
  readonly outcomes: Uint8Array;
}

export function emptyMaps({ width, height }: Scan): VelocityMaps {
  const blank = (): Float32Array => sharedFloats(width * height).fill(Number.NaN);
  const planes = (): VelocityMaps["values"] => ({
    VELOCITY: blank(),
    DISPERSION: blank(),
    FLUX: blank(),
    CONTINUUM: blank(),
  });
  const outcomes = new Uint8Array(new SharedArrayBuffer(width * height)).fill(OUTCOMES.indexOf("unsampled"));
  return { values: planes(), errors: planes(), outcomes };
}

/** A function that fills one row of the maps. */
export function rowFitter(scan: Scan, options: VelocityOptions, maps: VelocityMaps): (y: number) => void {
  const reader = new SpectrumReader(scan, options);
  const finder = new LineFinder(scan.frames.length, options.lorentzAngstrom, options.snr);
  return (y) => {
    const [first, end] = columnsOf(scan, options, y);
    for (let x = first, i = y * scan.width + first; x < end; x++, i++) {
      const { outcome, fit } = finder.measure(reader.at(x, y));
      maps.outcomes[i] = OUTCOMES.indexOf(outcome);
      if (fit) record(maps, i, fit, options.restAngstrom);
    }
  };
}

/**
 * What the variances must be multiplied by for the usual pixel to have a reduced chi-square of 1. That allows for a
 * wrong gain, and for noise that neighbours share. The median of χ²/ν is (1 - 2/9ν)³ (Wilson and Hilferty 1931).
 */
export function measureVarianceScale(scan: Scan, options: VelocityOptions): number {
  let { varianceScale } = options;
  for (let round = 0; round < 3; round++) {
    const lines = survey(scan, { ...options, varianceScale }, options.lorentzAngstrom, NOISE_GRID);
    const ratios = lines.flatMap(({ chiSquare, dof }) => (dof > 0 ? [chiSquare / dof / (1 - 2 / (9 * dof)) ** 3] : []));
    if (ratios.length < FEWEST_SURVEYED) break;
    const ratio = median(ratios);
    varianceScale = Math.max(LEAST_VARIANCE_SCALE, varianceScale * ratio);
    if (Math.abs(ratio - 1) < 0.2) break;
  }
  return varianceScale;
}

/**
 * The median Lorentzian FWHM in Å of the bright lines. It is 0 if it is negligible or within three
 * standard errors of 0, and undefined if too few lines are bright.
 */
export function measureWings(scan: Scan, options: VelocityOptions): number | undefined {
  const bright = survey(scan, { ...options, snr: WINGS_SNR }, "free", WINGS_GRID).flatMap(({ fit }) => fit ?? []);
  if (bright.length < FEWEST_SURVEYED) return undefined;
  const lines = bright.map(({ parameters }) => parameters);
  const widths = lines.map((parameters) => parameters[LORENTZ]);
  // The pixels of one box are not independent.
  const error = options.box * madSigma(widths) * Math.sqrt(Math.PI / (2 * widths.length));
  const lorentz = median(widths);
  return lorentz > Math.max(3 * error, NEGLIGIBLE_WINGS * median(lines.map(lineFwhm))) ? lorentz : 0;
}

function survey(scan: Scan, options: VelocityOptions, wings: Wings, grid: number): PixelLine[] {
  const reader = new SpectrumReader(scan, options);
  const finder = new LineFinder(scan.frames.length, wings, options.snr);
  const stride = Math.ceil(Math.min(scan.width, scan.height, 2 * (options.region?.radius ?? scan.width)) / grid) || 1;
  const lines: PixelLine[] = [];
  for (let y = stride >> 1; y < scan.height; y += stride) {
    const [first, end] = columnsOf(scan, options, y);
    for (let x = first + (stride >> 1); x < end; x += stride) lines.push(finder.measure(reader.at(x, y)));
  }
  return lines;
}

function columnsOf({ width }: Scan, { region }: VelocityOptions, y: number): [number, number] {
  return region ? chordOf(region, y, width) : [0, width];
}

function covarianceOf({ covariance, parameters }: NonlinearFit, a: number, b: number): number {
  return covariance[a * parameters.length + b];
}

/** The velocity is c (λ / λ_rest - 1), the dispersion c σ / λ of the Gaussian part, and the flux the area over Å. */
function record({ values, errors }: VelocityMaps, i: number, fit: NonlinearFit, restAngstrom: number): void {
  const { parameters } = fit;
  const scale = errorScale(fit);
  const errorOf = (j: number): number => Math.sqrt(scale * covarianceOf(fit, j, j));
  values.VELOCITY[i] = LIGHT_KMS * (parameters[CENTRE] / restAngstrom - 1);
  errors.VELOCITY[i] = (LIGHT_KMS * errorOf(CENTRE)) / restAngstrom;
  values.CONTINUUM[i] = parameters[CONTINUUM];
  errors.CONTINUUM[i] = errorOf(CONTINUUM);
  const gaussError = errorOf(GAUSS);
  if (gaussError > 0) {
    const perAngstrom = LIGHT_KMS / parameters[CENTRE] / FWHM_PER_SIGMA;
    values.DISPERSION[i] = perAngstrom * parameters[GAUSS];
    errors.DISPERSION[i] = perAngstrom * gaussError;
  }
  const lorentz = parameters.length > LORENTZ ? parameters[LORENTZ] : 0;
  const area = voigtArea(parameters[GAUSS], lorentz);
  const step = 1e-4 * parameters[GAUSS];
  const slope = (parameters[HEIGHT] * (voigtArea(parameters[GAUSS] + step, lorentz) - area)) / step;
  const cross = 2 * area * slope * scale * covarianceOf(fit, HEIGHT, GAUSS);
  values.FLUX[i] = parameters[HEIGHT] * area;
  errors.FLUX[i] = Math.sqrt((area * errorOf(HEIGHT)) ** 2 + (slope * gaussError) ** 2 + cross);
}
