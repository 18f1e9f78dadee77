import { defineTask } from "../src/runtime/task.ts";
import { applyAveraging } from "./common/averaging.ts";
import { polarisationConversion } from "./common/polarisation.ts";
import { withSpectra } from "./common/spectra.ts";
import { saveSpectra, spectraOutput } from "./common/spectra-output.ts";

/** Write the selected spectra, averaged on request, in any format. */
export default defineTask("sdsave", (par, log) => {
  const convert = polarisationConversion({ ...par, poltype: par.stokes ? "stokes" : undefined }, log.warning);
  const output = spectraOutput(par, "_saved");
  return withSpectra(par, log, (input) => {
    const rows = applyAveraging(input.convertFlux(input.selected), par, log);
    return saveSpectra(output, convert(rows, input.history), input.history, log);
  });
});
