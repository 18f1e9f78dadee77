import { SaltFitError, SaltParameterError } from "../../errors.ts";
import { failureOf, minimise } from "../curves/nonlinear.ts";
import { differencedModel } from "../finite-differences.ts";
import { type Numbers, namedArguments, numbersOf, onePerPoint } from "./calling.ts";

/** A number that `fit` can change. Calling it gives its value. */
export interface Parameter {
  (): number;
  value: number;
  set(value: number): void;
}

/** Make a parameter for `fit`. */
export function Parameter(value: number): Parameter {
  const self: Parameter = Object.assign(() => self.value, {
    value,
    set(next: number): void {
      self.value = next;
    },
  });
  return self;
}

interface FitOptions {
  /** 0, 1, 2, ... by default. */
  x?: Numbers;
  /** Despite its name, the standard deviation of y: one for each point, or one for all. */
  var?: number | Numbers;
  /** If true, a failed fit does not throw: its status is 5, its values are NaN, and its message says why. */
  warn?: boolean;
}

/** The five values of scipy's `leastsq`. The covariance is for `var` as given, and `fvec` is (y - f(x)) / var. */
type FitResult = [
  values: number[],
  covariance: number[][] | null,
  info: { nfev: number; fvec: number[] },
  message: string,
  status: 1 | 5,
];

/** A function of one x, or of all of them at once as in Python, that reads the parameters. */
type Model = ((x: number) => number) | ((x: number[]) => Numbers);

/**
 * Adjust `parameters`, in place, so that `model` fits y. Derivatives come from differences; an expression given to
 * `curfit` has exact ones. A fit that fails throws a SaltFitError and leaves the parameters as they were.
 *
 * @example
 * const [height, scale] = [Parameter(1), Parameter(5)];
 * fit((x: number) => height() * Math.exp(-x / scale()), [height, scale], y, x);
 */
export function fit(
  model: Model,
  parameters: readonly Parameter[],
  y: Numbers,
  ...rest: [options?: FitOptions] | [x?: Numbers | null, sigma?: number | Numbers, warn?: boolean]
): FitResult {
  const options = namedArguments<FitOptions>(rest, ["x", "var", "warn"]);
  if (
    typeof model !== "function" ||
    !Array.isArray(parameters) ||
    !parameters.every((item) => Number.isFinite(item?.value))
  ) {
    throw new SaltParameterError("fit takes a function, and then an array of Parameter objects with finite values.");
  }
  const data = numbersOf("y", y);
  const x = [...onePerPoint("x", options.x ?? data.map((_, i) => i), data.length)];
  const sigma = onePerPoint("var", options.var ?? 1, data.length);
  if (sigma.some((error) => error <= 0)) throw new SaltParameterError("var must be above 0 at every point.");
  const used = [...data.keys()].filter((i) => Number.isFinite(x[i] + data[i] + sigma[i]));
  if (used.length < Math.max(1, parameters.length))
    throw new SaltFitError(`There are too few points: ${used.length} for ${parameters.length} parameters.`);

  const evaluate = overAll(model, x);
  let nfev = 0;
  const misfit = (values: Numbers): number[] => {
    nfev++;
    for (const [j, parameter] of parameters.entries()) parameter.set(values[j]);
    const curve = evaluate();
    return x.map((_, i) => (data[i] - curve[i]) / sigma[i]);
  };
  const residualsOf = (values: Numbers): number[] => {
    const all = misfit(values);
    return used.map((i) => all[i]);
  };
  const start = parameters.map((parameter) => parameter.value);
  const found = minimise(differencedModel(residualsOf, used.length), { values: start });
  const values = [...found.parameters];
  const names = values.map((_, j) => `parameters[${j}]`);
  // Differences are good to about ten digits, so they blur an exact degeneracy into a nearly singular fit.
  const verdict = found.factor.condition() > 1e8 && found.verdict !== "not finite" ? "singular" : found.verdict;
  const fvec = misfit(verdict === "converged" ? values : start);
  if (verdict === "converged") {
    const covariance = values.map((_, j) => [...found.covariance.subarray(j * values.length, (j + 1) * values.length)]);
    return [values, covariance, { nfev, fvec }, "The fit converged.", 1];
  }
  const failure = failureOf({ ...found, verdict }, names);
  if (!options.warn) throw failure;
  return [values.map(() => Number.NaN), null, { nfev, fvec }, failure.message, 5];
}

/** Find, by trying it, whether `model` takes one x or all of them. */
function overAll(model: Model, x: number[]): () => Numbers {
  const call = model as (x: number | number[]) => unknown;
  let onOne: unknown;
  try {
    if (typeof call(x[0]) === "number") return () => x.map((at) => call(at) as number);
  } catch (error) {
    onOne = error;
  }
  const curve = call([...x]);
  if (typeof curve === "object" && curve !== null && "length" in curve && curve.length === x.length)
    return () => call([...x]) as Numbers;
  throw onOne ?? new SaltParameterError("The function given to fit must return a number for each x.");
}
