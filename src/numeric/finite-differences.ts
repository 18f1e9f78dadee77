/** A Jacobian for a function that cannot give its own. */
import type { NonlinearModel } from "./levenberg-marquardt.ts";

/**
 * Central differences, (r(p + h) - r(p - h)) / 2h. The step starts at 1e-5 of the parameter. It is shortened where
 * the residuals bend within it, as for the centre of a narrow line far from zero, and lengthened where it is lost in
 * their rounding, as for a parameter near zero.
 */
export function differencedModel(
  residualsOf: (parameters: Float64Array) => ArrayLike<number>,
  pointCount: number,
): NonlinearModel {
  return {
    pointCount,
    evaluate(parameters, residuals, jacobian): void {
      residuals.set(residualsOf(parameters));
      for (const [j, column] of jacobian.entries()) {
        const difference = (step: number): number => {
          const [below, above] = [parameters[j] - step, parameters[j] + step];
          const [low, high] = [below, above].map((value) => residualsOf(parameters.with(j, value)));
          let rise = 0;
          let bend = 0;
          for (let i = 0; i < pointCount; i++) {
            column[i] = (high[i] - low[i]) / (above - below);
            rise += Math.abs(high[i] - low[i]);
            bend += Math.abs(high[i] + low[i] - 2 * residuals[i]);
          }
          return bend / rise;
        };
        difference(bestStep(difference, 1e-5 * (Math.abs(parameters[j]) || 1)));
      }
    },
  };
}

/** `roughness` is the second difference over the first. Curvature makes it rise with the step, and rounding fall. */
function bestStep(roughness: (step: number) => number, first: number): number {
  let best = { step: first, roughness: roughness(first) };
  for (const factor of [1 / 30, 30]) {
    for (let round = 0, step = first * factor; round < 8 && !(best.roughness < 3e-5); round++, step *= factor) {
      const found = roughness(step);
      if (found < best.roughness || Number.isNaN(best.roughness)) best = { step, roughness: found };
      else if (found < 1e-2) break;
    }
  }
  return best.step;
}
