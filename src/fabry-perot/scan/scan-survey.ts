/** What the scan itself must settle before its pixels are fitted: the size of its noise, and its line's wings. */
import { SaltFitError } from "../../errors.ts";
import { madSigma } from "../../numeric/robust.ts";
import { median } from "../../numeric/statistics.ts";
import { LORENTZ, lineFwhm, type Wings } from "./line-model.ts";
import { LineFinder, type PixelLine } from "./pixel-line.ts";
import { SpectrumReader } from "./pixel-spectrum.ts";
import type { Scan } from "./scan.ts";
import { columnsOf, type VelocityOptions } from "./velocity-maps.ts";

/** The surveys look at a grid of about this many pixels a side. */
const NOISE_GRID = 40;
const WINGS_GRID = 100;
const FEWEST_SURVEYED = 20;
const WINGS_SNR = 15;
/** As a share of the whole FWHM. */
const NEGLIGIBLE_WINGS = 0.1;
const LEAST_VARIANCE_SCALE = 1e-12;

interface VelocityRequest extends Omit<VelocityOptions, "varianceScale" | "lorentzAngstrom"> {
  readonly profile: "auto" | "gauss" | "voigt";
  /** Measured if it is not given, unless the profile is Gaussian. */
  readonly lorentzAngstrom?: number;
}

export function surveyScan(
  scan: Scan,
  { profile, lorentzAngstrom: given, ...request }: VelocityRequest,
): VelocityOptions {
  const options = withVarianceScale(scan, { ...request, lorentzAngstrom: given ?? 0, varianceScale: 1 });
  if (profile === "gauss" || given !== undefined) return options;
  const lorentzAngstrom = measureWings(scan, options);
  if (lorentzAngstrom === undefined && profile === "voigt") {
    throw new SaltFitError(
      "Too few pixels have a line bright enough to show its Lorentzian width. " +
        "Give lorentz, as saltfpcalprofile measures it on a ring, or use profile=gauss.",
    );
  }
  return lorentzAngstrom ? withVarianceScale(scan, { ...options, lorentzAngstrom }) : options;
}

/**
 * Find what the variances must be multiplied by for the usual pixel to have a reduced chi-square of 1. That allows for a
 * wrong gain, and for noise that neighbours share. The median of χ²/ν is (1 - 2/9ν)³ (Wilson and Hilferty 1931).
 */
function withVarianceScale(scan: Scan, options: VelocityOptions): VelocityOptions {
  let { varianceScale } = options;
  for (let round = 0; round < 3; round++) {
    const lines = survey(scan, { ...options, varianceScale }, options.lorentzAngstrom, NOISE_GRID);
    const ratios = lines.flatMap(({ chiSquare, dof }) => (dof > 0 ? [chiSquare / dof / (1 - 2 / (9 * dof)) ** 3] : []));
    if (ratios.length < FEWEST_SURVEYED) break;
    const ratio = median(ratios);
    varianceScale = Math.max(LEAST_VARIANCE_SCALE, varianceScale * ratio);
    if (Math.abs(ratio - 1) < 0.2) break;
  }
  return { ...options, varianceScale };
}

/**
 * The median Lorentzian FWHM in Å of the bright lines. It is 0 if it is negligible or within three
 * standard errors of 0, and undefined if too few lines are bright.
 */
function measureWings(scan: Scan, options: VelocityOptions): number | undefined {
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
