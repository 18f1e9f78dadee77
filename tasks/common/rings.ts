/** The parameters that the ring tasks share. */
import type { RingOptions } from "../../src/fabry-perot/ring.ts";
import type { Par } from "../../src/runtime/task.ts";

export function ringOptions(par: Par<"saltfpcalring" | "saltfpringfind">): RingOptions {
  return {
    method: par.method === undefined || par.method === "None" ? "Fit" : par.method,
    thresholdSigma: par.thresh,
    minSizePixels: par.minsize,
    maxIterations: par.niter,
    convergence: par.conv,
    fixedXc: par.axc,
    fixedYc: par.ayc,
  };
}
