import { defineTask } from "../src/runtime/task.ts";
import { smoothing } from "./common/smoothing.ts";
import { withSpectra } from "./common/spectra.ts";
import { saveSpectra, spectraOutput } from "./common/spectra-output.ts";

/** Smooth the selected spectra, or give them other channels. */
export default defineTask("sdsmooth", (par, log) => {
  const smooth = smoothing(par);
  const output = spectraOutput(par, "_sm");
  return withSpectra(par, log, (input) => saveSpectra(output, smooth(input.prepared()), input.history, log));
});
