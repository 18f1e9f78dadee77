import { writeBaselineTable } from "../src/formats/baseline-table.ts";
import { defineTask } from "../src/runtime/task.ts";
import type { BaselineTerms } from "../src/spectra/baseline/basis.ts";
import type { BaselineListeners } from "../src/spectra/baseline/subtract-baselines.ts";
import { correctOpacity } from "../src/spectra/flux/opacity.ts";
import { baselineSettings, removeBaselines } from "./common/baseline.ts";
import { checkedOutputs } from "./common/files.ts";
import { withSpectra } from "./common/spectra.ts";
import { saveSpectra, spectraOutput, type WrittenSpectra } from "./common/spectra-output.ts";

interface BaselineRecord extends BaselineTerms {
  readonly scan: number;
  readonly beam: number;
  readonly if: number;
  readonly pol: number;
  readonly rms: number;
  readonly used: number;
}

/** Fit and subtract a baseline from each selected spectrum. */
export default defineTask("sdbaseline", (par, log) => {
  const settings = baselineSettings(par);
  const output = spectraOutput(par, "_bs");
  const [table] = checkedOutputs(par.bloutput ? [`${output.path}_blparam.txt`] : [], par);
  const rows: BaselineRecord[] = [];

  const written = withSpectra(par, log, (input) => {
    const tau = par.tau ?? [];
    const corrected = correctOpacity(input.prepared(), {
      tau,
      ifNumbers: input.ifNumbersFor(tau.length),
      warn: log.warning,
    });
    const save = (addToTable?: BaselineListeners["onFit"]): WrittenSpectra => {
      const flat = removeBaselines(corrected, settings, par, log, (index, header, fit) => {
        addToTable?.(index, header, fit);
        if (!log.wantsResult) return;
        const { scan, beam, ifNumber, pol } = header;
        const outcome = { rms: fit?.rms ?? Number.NaN, used: fit?.usedCount ?? 0, coefficients: [], ...fit?.terms() };
        rows[index] = { scan, beam, if: ifNumber, pol, ...outcome };
      });
      return saveSpectra(output, flat, input.history, log);
    };
    return table ? writeBaselineTable(table, { shape: settings.shape, csv: par.blformat === "csv" }, save) : save();
  });
  return { ...written, table: table?.path ?? null, rows };
});
