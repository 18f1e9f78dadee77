/** A line so broad that the baseline has taken part of it. It is found by fitting a Gaussian and the baseline together. */
import { type Cells, cellsOf } from "../lines/cells.ts";
import { gainUnit, type Noise } from "../lines/noise.ts";
import type { ChannelRange } from "../lines/usable-channels.ts";
import type { Basis } from "./basis.ts";
import { type Gaussian, JointFit, type JointSolution, type Trial } from "./joint-fit.ts";

/** Its widest component. */
export interface SwallowedLine extends Gaussian {
  /** How far the baseline would move if the line were fitted with it. */
  readonly shift: number;
}

/** A baseline fit, as what it has left. */
export interface Remains {
  /** NaN in the channels that cannot be used. */
  readonly residual: Float32Array;
  /** The same, with NaN in all the channels that were not fitted. */
  readonly fitted: Float32Array;
  readonly lines: readonly ChannelRange[];
  readonly basis: Basis;
  readonly noise: Noise;
}

const CELL_COUNT = 64;
/** The widths that are tried, as shares of the band: 4% to 32%. */
const WIDTHS = [0, 1, 2, 3, 4, 5, 6].map((step) => 0.04 * Math.SQRT2 ** step);
const CENTRES_PER_WIDTH = 6;
/** The fall of χ² that a line must bring, if the finder has not seen it. */
const SIGNIFICANT = 28;
/** No width is tried unless χ² exceeds its degrees of freedom by this many times its standard deviation. */
const WORTH_TRYING = 2;
/** A model is rejected if χ² is higher than expected by this many times its standard deviation. */
const MISFIT = 4;
const LEAST_FREEDOM = 8;
/** In units of a channel's noise. */
const LEAST_SHIFT = 0.5;

/** Undefined unless the line moves the baseline by over `LEAST_SHIFT`. */
export function findSwallowedLine(remains: Remains): SwallowedLine | undefined {
  const { fitted, basis, noise } = remains;
  const cells = cellsOf(fitted, Math.ceil(fitted.length / CELL_COUNT));
  const freedom = filledCount(cells) - basis.termCount;
  if (freedom < LEAST_FREEDOM) return undefined;
  const squares = cells.means.reduce((sum, mean, cell) => sum + cells.counts[cell] * mean * mean, 0);
  const scatter = squares / freedom / gainUnit(noise);
  let line = aroundWidestLine(remains, Math.max(1, scatter) * gainUnit(noise));
  if (!line && scatter > 1 + WORTH_TRYING * Math.sqrt(2 / freedom)) {
    line = bestTrial(new JointFit(cells, basis, fitted.length), SIGNIFICANT * gainUnit(noise));
  }
  return line && line.shift > LEAST_SHIFT * Math.sqrt(noise.variance) ? line : undefined;
}

/**
 * The finder may have seen only the tip of a line. If a Gaussian, or a core and a pedestal, describes that and all the
 * fitted channels to within the `variance` that the fit has left in them, then it tells how far the wings reach.
 */
function aroundWidestLine({ residual, fitted, lines, basis }: Remains, variance: number): SwallowedLine | undefined {
  const widthOf = ({ first, last }: ChannelRange): number => last - first + 1;
  const widest = lines.reduce((a, b) => (widthOf(b) > widthOf(a) ? b : a), { first: 0, last: -1 });
  if (widthOf(widest) < WIDTHS[0] * fitted.length) return undefined;
  const values = fitted.slice();
  values.set(residual.subarray(widest.first, widest.last + 1), widest.first);
  const cells = cellsOf(values, Math.ceil(values.length / CELL_COUNT));
  const joint = new JointFit(cells, basis, values.length);
  const describes = ({ components, squares }: JointSolution): boolean => {
    const freedom = filledCount(cells) - basis.termCount - 3 * components.length;
    return squares < variance * (freedom + MISFIT * Math.sqrt(2 * freedom));
  };
  const core = joint.from([joint.trial((widest.first + widest.last) / 2, widthOf(widest) / 2)]);
  if (!core || describes(core)) return core && lineOf(joint, core.components);
  const [{ peak, centre, fwhm }] = core.components;
  const both = joint.from([...core.components, { peak: peak / 10, centre, fwhm: 3 * fwhm }]);
  return both && describes(both) ? lineOf(joint, both.components) : undefined;
}

/** Of Gaussians on a grid, the one that lowers the sum of squares most, and by at least `leastGain`. */
function bestTrial(joint: JointFit, leastGain: number): SwallowedLine | undefined {
  let best: Trial | undefined;
  for (const fwhm of WIDTHS.map((share) => share * joint.channels)) {
    for (let centre = 0; centre < joint.channels; centre += fwhm / CENTRES_PER_WIDTH) {
      const trial = joint.trial(centre, fwhm);
      if (trial.gain > (best?.gain ?? leastGain)) best = trial;
    }
  }
  return best && lineOf(joint, [best]);
}

function lineOf(joint: JointFit, components: readonly Gaussian[]): SwallowedLine {
  const { peak, centre, fwhm } = components.reduce((a, b) => (b.fwhm > a.fwhm ? b : a));
  return { peak, centre, fwhm, shift: joint.greatestBaseline(components) };
}

function filledCount({ counts }: Cells): number {
  return counts.reduce((sum, count) => sum + Math.sign(count), 0);
}
