/** Whether what was fitted is a ring. Stars, galaxies, edges and uneven illumination can all make a hump in a profile. */
import { moments } from "../numeric/statistics.ts";
import type { Field } from "./field.ts";
import type { RingOptions } from "./ring.ts";
import { errorOf, type RingFit } from "./ring-fit.ts";
import { OFFSET, PEDESTAL, SQUARE } from "./ring-model.ts";
import type { Sectors } from "./ring-sectors.ts";

const FEWEST_SECTORS = 5;
/** The shortest arc that fixes a centre of its own. */
const FEWEST_DEGREES = 25;
/** The mean height must be this many times the error that its scatter from sector to sector gives it. */
const LEAST_CONSISTENCY = 4;
/** The rms of the residuals, beyond noise, as a share of the height. */
const WORST_MISFIT = 0.2;
/** A line that is wider than this share of the field, in r², could be uneven illumination, unless it is strong. */
const BROAD = 0.4;
const LEAST_BROAD_CONTRAST = 1;

/** Why the fit is no ring, in words that follow "it"; undefined when it is one. */
export function faultOf(field: Field, fit: RingFit, sectors: Sectors, anchored: boolean): string | undefined {
  const line = fit.plan.model.line(fit.parameters);
  const { mean, variance, count } = moments(sectors.covered.map((sector) => sector.height));
  if (line.square < line.width / 4) return "is a central spot";
  if (count < FEWEST_SECTORS) return "has too little of its profile in the field";
  if (
    !(mean > LEAST_CONSISTENCY * Math.sqrt(variance / count)) ||
    sectors.lit.length < Math.max(FEWEST_SECTORS, count / 2)
  ) {
    return "does not continue round the circle";
  }
  if (!anchored && sectors.degrees < FEWEST_DEGREES) return "is too short an arc";
  if (excessResidual(fit) > WORST_MISFIT * mean) return "does not have the profile of a ring";
  if (isBroad(fit) && mean < LEAST_BROAD_CONTRAST * backgroundLight(field, fit))
    return "is as broad and weak as uneven illumination";
  if (Number.isNaN(errorOf(fit, SQUARE))) return "gives a fit that does not converge";
  if (errorOf(fit, SQUARE) > 0.2 * fit.parameters[SQUARE]) return "has no definite radius";
  return undefined;
}

/** Why the user's limits leave a ring out; undefined when they do not. */
export function exclusionOf(field: Field, radius: number, peak: number, options: RingOptions): string | undefined {
  const { thresholdSigma, minSizePixels, backgroundSigma = field.pixelNoise } = options;
  if (radius < minSizePixels) return `is smaller than minsize (${minSizePixels})`;
  const sigmas = (peak * Math.max(1, minSizePixels)) / backgroundSigma;
  return sigmas < thresholdSigma
    ? `stands only ${sigmas.toPrecision(3)} sigma high, under thresh (${thresholdSigma})`
    : undefined;
}

/** The rms residual within a line width of the ring, less that expected from noise, in the frame's units. */
export function excessResidual({ plan: { model }, cells, parameters }: RingFit): number {
  let excess = 0;
  let total = 0;
  for (const { x, y, value, sigma } of cells) {
    const residual = value - model.value(parameters, x, y);
    if (Math.abs(model.last.t) > 1) continue;
    excess += (residual / sigma) ** 2 - 1;
    total += 1 / sigma ** 2;
  }
  return Math.sqrt(Math.max(0, excess / total));
}

function isBroad({ cells, layout: { grid } }: RingFit): boolean {
  const widths = new Set(cells.map((cell) => cell.bin)).size / grid.binsPerT;
  return widths < 1 / BROAD;
}

function backgroundLight({ darkLevel }: Field, { plan: { model }, parameters }: RingFit): number {
  const offset = darkLevel === undefined ? parameters[OFFSET] : 0;
  return Math.abs(parameters[PEDESTAL] + offset) * model.units.brightness;
}
