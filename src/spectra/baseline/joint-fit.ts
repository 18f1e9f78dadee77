/** A baseline and Gaussians, fitted together at low resolution. The baseline is linear, and so is projected out. */
import { FitWorkspace, levenbergMarquardt } from "../../numeric/levenberg-marquardt.ts";
import { NormalEquations } from "../../numeric/normal-equations.ts";
import { addGaussian } from "../../numeric/profiles.ts";
import { dot, zeroColumns } from "../../numeric/vectors.ts";
import type { Cells } from "../lines/cells.ts";
import { type Component, PROFILES } from "../lines/component.ts";
import { parametersOf } from "../lines/remainder.ts";
import type { Basis } from "./basis.ts";

export type Gaussian = Pick<Component, "peak" | "centre" | "fwhm">;

export interface Trial extends Gaussian {
  /** How far it lowers the sum of squares. */
  readonly gain: number;
}

export interface JointSolution {
  readonly components: readonly Gaussian[];
  /** Of the cells' residuals, each weighted by its count. */
  readonly squares: number;
}

/** A profile of which the baseline leaves less than this mean square is lost in rounding. */
const LEAST_REMAINDER = 1e-9;

const workspace = new FitWorkspace();

export class JointFit {
  readonly #equations: NormalEquations;
  readonly #coefficients: Float64Array;
  readonly #baseline: Float64Array;
  readonly #profile: Float64Array;
  readonly #data: Float64Array;

  constructor(
    private readonly cells: Cells,
    basis: Basis,
    readonly channels: number,
  ) {
    const { positions, counts, means } = cells;
    const columns = zeroColumns(basis.termCount, positions.length);
    this.#coefficients = new Float64Array(basis.termCount);
    for (let cell = 0; cell < positions.length; cell++) {
      const terms = basis.at(Math.round(positions[cell]), this.#coefficients);
      for (let term = 0; term < terms.length; term++) columns[term][cell] = terms[term];
    }
    this.#equations = new NormalEquations(columns, counts);
    [this.#baseline, this.#profile] = zeroColumns(2, positions.length);
    this.#data = this.#project(means.slice());
  }

  /** The best peak for this centre and width. */
  trial(centre: number, fwhm: number): Trial {
    const profile = this.#project(this.#add(this.#profile.fill(0), { peak: 1, centre, fwhm }));
    const [product, squares] = [dot(profile, this.#data), dot(profile, profile)];
    const peak = squares > LEAST_REMAINDER * this.channels ? product / squares : 0;
    return { peak, centre, fwhm, gain: peak * product };
  }

  /** The least-squares components. Undefined if the fit fails. */
  from(start: readonly Gaussian[]): JointSolution | undefined {
    const { positions } = this.cells;
    const evaluate = (parameters: Float64Array, residuals: Float64Array, jacobian: readonly Float64Array[]): void => {
      residuals.fill(0);
      for (let first = 0; first < parameters.length; first += 3) {
        addGaussian(positions, parameters, first, residuals, jacobian);
        if (!(parameters[first + 2] > 0 && parameters[first + 2] < this.channels)) residuals[0] = Number.NaN;
      }
      for (const column of [residuals, ...jacobian]) this.#project(column);
      for (let cell = 0; cell < residuals.length; cell++) residuals[cell] -= this.#data[cell];
    };
    const model = { pointCount: positions.length, evaluate };
    const options = { tolerance: 0.1, maxIterations: 40, workspace };
    const { verdict, parameters, chiSquare } = levenbergMarquardt(model, parametersOf(start), options);
    if (verdict !== "converged") return undefined;
    const components = start.map((_, k) => {
      const [peak, centre, fwhm] = parameters.subarray(3 * k);
      return { peak, centre, fwhm };
    });
    return { components, squares: chiSquare };
  }

  /** The greatest size, between the outermost data, of the baseline that goes with these components. */
  greatestBaseline(components: readonly Gaussian[]): number {
    const { counts, means } = this.cells;
    this.#profile.set(means);
    for (const { peak, centre, fwhm } of components) this.#add(this.#profile, { peak: -peak, centre, fwhm });
    this.#project(this.#profile);
    const [first, last] = [counts.findIndex((count) => count > 0), counts.findLastIndex((count) => count > 0)];
    return Math.max(...this.#baseline.subarray(first, last + 1).map(Math.abs));
  }

  #add(values: Float64Array, { peak, centre, fwhm }: Gaussian): Float64Array {
    const { positions } = this.cells;
    for (let cell = 0; cell < values.length; cell++) {
      values[cell] += peak * PROFILES.gauss.shape((positions[cell] - centre) / fwhm);
    }
    return values;
  }

  /** Replace `values` by their weighted residuals from a baseline, which is left in `#baseline`. NaN if it is singular. */
  #project(values: Float64Array): Float64Array {
    const { counts } = this.cells;
    const baseline = this.#equations.evaluate(this.#equations.solve(values, this.#coefficients), this.#baseline);
    for (let cell = 0; cell < values.length; cell++) {
      values[cell] = Math.sqrt(counts[cell]) * (values[cell] - baseline[cell]);
    }
    return values;
  }
}
