import { defineTask } from "../src/runtime/task.ts";
import { applyAveraging } from "./common/averaging.ts";
import { withSpectra } from "./common/spectra.ts";
import { saveSpectra, spectraOutput } from "./common/spectra-output.ts";

/** Write the selected spectra, averaged on request, in any format. */
export default defineTask("sdsave", (par, log) => {
  const output = spectraOutput(par, "_saved");
  return withSpectra(par, log, (input) => {
    const rows = applyAveraging(input.convertFlux(input.selected), par, log.warning);
    return saveSpectra(output, rows, input.history, log);
  });
});
