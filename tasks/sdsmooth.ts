import { defineTask } from "../src/runtime/task.ts";
import { smoothing, warnOfIdleSmoothing } from "./common/smoothing.ts";
import { withSpectra } from "./common/spectra.ts";
import { saveSpectra, spectraOutput } from "./common/spectra-output.ts";
import { spectraPlotOf } from "./common/spectra-plot.ts";

/** Smooth the selected spectra, or give them other channels. */
export default defineTask("sdsmooth", async (par, log) => {
  const smooth = smoothing(par);
  warnOfIdleSmoothing(par, log);
  const output = spectraOutput(par, "_sm");
  const plot = await spectraPlotOf(par, log, [output.path]);
  const written = withSpectra(par, log, (input) => {
    const rows = smooth(input.prepared());
    return saveSpectra(output, plot?.ofResult(rows, input) ?? rows, input.history, log);
  });
  await plot?.show();
  return written;
});
