/** Standard errors of fitted components. */
import { addScaled, zeroColumns } from "../../numeric/vectors.ts";
import type { Component } from "./component.ts";
import { type Noise, varianceOfSum } from "./noise.ts";
import { type GroupFit, parametersOf, type Remainder } from "./remainder.ts";

export interface MeasuredComponent extends Component {
  /** Of peak, centre, FWHM and area. */
  readonly errors: readonly number[];
}

/**
 * A quantity with the gradient g has the variance σ² gᵀCg in white noise, where C = (JᵀJ)⁻¹. In noise with the
 * correlation matrix P it has σ² wᵀPw, where w = JCg. The area a h w takes in the covariance of peak and width so.
 */
export function withErrors(remainder: Remainder, fit: GroupFit, noise: Noise): MeasuredComponent[] {
  const { components, covariance } = fit;
  const size = 3 * components.length;
  const correlated = noise.correlations.length > 0 ? correlatedVariance(remainder, fit, noise) : undefined;
  const errorOf = (first: number, gradient: readonly number[]): number => {
    const response = (j: number): number =>
      gradient.reduce((sum, slope, k) => sum + slope * covariance[(first + k) * size + j], 0);
    const variance = correlated?.(response) ?? gradient.reduce((sum, slope, k) => sum + slope * response(first + k), 0);
    return Math.sqrt(noise.variance * Math.max(0, variance));
  };
  const { unitArea } = remainder.profile;
  return components.map((component, k) => {
    const gradients = [[1], [0, 1], [0, 0, 1], [unitArea * component.fwhm, 0, unitArea * component.peak]];
    return { errors: gradients.map((gradient) => errorOf(3 * k, gradient)), ...component };
  });
}

function correlatedVariance(
  remainder: Remainder,
  fit: GroupFit,
  noise: Noise,
): (response: (parameter: number) => number) => number {
  const channels = remainder.channelsIn(fit.window);
  const parameters = parametersOf(fit.components);
  const [weights, ...jacobian] = zeroColumns(parameters.length + 1, channels.length);
  for (let first = 0; first < parameters.length; first += 3) {
    remainder.profile.addWithDerivatives(channels, parameters, first, weights, jacobian);
  }
  return (response) => {
    weights.fill(0);
    for (const [j, column] of jacobian.entries()) addScaled(weights, column, response(j));
    return varianceOfSum(weights, channels, noise);
  };
}
