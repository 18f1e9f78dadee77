import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { FitWorkspace, levenbergMarquardt, type NonlinearModel } from "../../src/numeric/levenberg-marquardt.ts";
import { addGaussian } from "../../src/numeric/profiles.ts";
import { expectClose, linspace, normalNoise, numpyArrays } from "../support/numbers.ts";
import { hasPython, python } from "../support/peers.ts";

const x = linspace(-10, 10, 200);
const line = (height: number, centre: number, fwhm: number) =>
  x.map((v) => height * 16 ** -(((v - centre) / fwhm) ** 2));

function gaussianModel(y: Float64Array): NonlinearModel {
  return {
    pointCount: x.length,
    evaluate(parameters, residuals, jacobian) {
      residuals.set(y.map((v) => -v));
      addGaussian(x, parameters, 0, residuals, jacobian);
    },
  };
}

it("converges on exact data, a parameter of zero included", () => {
  const workspace = new FitWorkspace();
  fc.assert(
    fc.property(fc.integer({ min: -12, max: 12 }), fc.integer({ min: -2, max: 2 }), (exponent, centre) => {
      const height = 10 ** exponent;
      const fit = levenbergMarquardt(gaussianModel(line(height, centre, 3)), [height / 2, centre + 1, 4], {
        workspace,
      });
      expect(fit.verdict).toBe("converged");
      expectClose([fit.parameters[0] / height, fit.parameters[1], fit.parameters[2]], [1, centre, 3], 0, 1e-12);
    }),
  );
});

it("holds fixed parameters, and gives them no error", () => {
  const fit = levenbergMarquardt(gaussianModel(line(2, 1, 3)), [1, 0.5, 3], { fixed: [false, false, true] });
  expectClose(fit.parameters, [2, 1, 3], 1e-12);
  expect([fit.dof, fit.covariance[8]]).toEqual([198, 0]);
});

it("says why it has no result", () => {
  const model = gaussianModel(line(2, 1, 3));
  expect(levenbergMarquardt(model, [1, 0, 5], { maxIterations: 2 }).verdict).toBe("did not converge");
  expect(levenbergMarquardt(model, [1, 500, 1]).verdict).toBe("singular");
  expect(levenbergMarquardt(model, [Number.NaN, 0, 1]).verdict).toBe("not finite");
  expect(levenbergMarquardt(model, [1, 500, 1]).covariance[0]).toBeNaN();
});

it("does not take a wall of NaN for a minimum", () => {
  const model: NonlinearModel = {
    pointCount: 2,
    evaluate([p], residuals, [slope]) {
      residuals.set(p < 1 ? [Number.NaN, Number.NaN] : [p, p + 0.1]);
      slope.fill(1);
    },
  };
  expect(levenbergMarquardt(model, [5]).verdict).toBe("did not converge");
});

describe.skipIf(!hasPython("scipy"))("against scipy", () => {
  it("gives curve_fit's parameters and covariance", () => {
    const noise = normalNoise(3);
    const y = line(2, 1, 3).map((v) => v + 0.2 * noise());
    const [parameters, covariance] = python(`${numpyArrays({ x, y })}
from scipy.optimize import curve_fit
show(*curve_fit(lambda x, h, c, w: h * 16 ** -((x - c) / w) ** 2, x, y, [1, .5, 4], absolute_sigma=True, ftol=1e-14, xtol=1e-14))`);
    const fit = levenbergMarquardt(gaussianModel(y), [1, 0.5, 4]);
    expect(fit.verdict).toBe("converged");
    expectClose(fit.parameters, parameters, 1e-7);
    expectClose(fit.covariance, covariance, 1e-5, 1e-7);
  });
});
