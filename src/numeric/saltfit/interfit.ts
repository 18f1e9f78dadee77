import { SaltParameterError } from "../../errors.ts";
import { roundingError } from "../curves/rounding.ts";
import { type Numbers, namedArguments, numbersOf, onePerPoint } from "./calling.ts";
import { type CurFitArguments, NAMED, POSITIONAL } from "./curfit.ts";
import type { CurFit, CurFitOptions } from "./curfit-types.ts";
import { CurveState } from "./curve-state.ts";

export interface InterFitOptions extends CurFitOptions {
  /** The threshold of rejection, in standard deviations; 3 by default. */
  thresh?: number;
  /** The most rounds of rejection; 5 by default. */
  niter?: number;
}

/** A `CurFit` that can reject outliers. */
export interface InterFit extends CurFit {
  thresh: number;
  niter: number;
  /** True for each point that is kept. */
  mask: boolean[];
  /**
   * Fit, reject the points more than `thresh` robust standard deviations from the rest, and repeat. A rejected point
   * can return. Afterwards `coef` is the fit to the points in `mask`, and `x` and `y` still hold them all.
   */
  interfit(): this;
  /** Mask the original points that lie over `thresh` times `sigma(this.x, this.y)` from the function; with `init`, none. */
  set_mask(init?: boolean): void;
  /** Make the points where `mask` is true the data of the next fit. `x2` and `xerr` are cut down from the originals. */
  set_arrays(x: Numbers, y: Numbers, mask: ArrayLike<boolean | number>, err?: number | Numbers | null): void;
}

/**
 * Prepare a fit that rejects outliers.
 *
 * @example
 * const line = interfit(x, y, { order: 1, thresh: 3 }).interfit();
 * console.log(line.coef, line.mask);
 */
export function interfit(
  x: Numbers,
  y: Numbers,
  ...rest: CurFitArguments<InterFitOptions, [thresh?: number, niter?: number]>
): InterFit {
  const {
    thresh = 3,
    niter = 5,
    ...options
  } = namedArguments<InterFitOptions>(rest, [...POSITIONAL, "thresh", "niter"], NAMED);
  const state = new CurveState(x, y, options);
  const original = { ...state.view };
  const self: InterFit = Object.assign(state.view, {
    thresh,
    niter,
    mask: Array.from(original.y, () => true),
    interfit(): InterFit {
      self.mask = Array.from(state.solve({ thresh: self.thresh, niter: self.niter }).kept, Boolean);
      return self;
    },
    set_mask(init = false): void {
      self.mask = init ? Array.from(original.y, () => true) : closeToFunction(self, original);
    },
    set_arrays(xs: Numbers, ys: Numbers, mask: ArrayLike<boolean | number>, err?: number | Numbers | null): void {
      const select = (name: string, values: number | Numbers): Float64Array =>
        onePerPoint(name, values, mask.length).filter((_, i) => mask[i]);
      if (typeof mask?.length !== "number") throw new SaltParameterError("mask must be an array of true and false.");
      Object.assign(self, {
        x: select("x", numbersOf("x", xs)),
        y: select("y", numbersOf("y", ys)),
        x2: original.x2 && select("x2", original.x2),
        xerr: original.xerr && select("xerr", original.xerr),
        yerr: err === null || err === undefined ? undefined : select("err", err),
      });
    },
  });
  return self;
}

function closeToFunction(fit: InterFit, original: Pick<CurFit, "x" | "y" | "x2">): boolean[] {
  const limit = fit.thresh * fit.sigma(fit.x, fit.y, fit.x2);
  const rounding = roundingError(fit, new Uint8Array(fit.y.length).fill(1));
  return fit(original.x, original.x2).map((model, i) => Math.abs(original.y[i] - model) <= Math.max(limit, rounding));
}
