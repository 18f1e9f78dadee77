import { expandHome } from "../src/files/templates.ts";
import { writeLineFitTable } from "../src/formats/line-fit-table.ts";
import { defineTask } from "../src/runtime/task.ts";
import { type FittedLine, fitLines, type LineFitOptions, withStoredFit } from "../src/spectra/lines/fit-lines.ts";
import type { RowHeader } from "../src/spectra/row.ts";
import { mapRows } from "../src/spectra/rows.ts";
import { checkedOutputs } from "./common/files.ts";
import { linePlan } from "./common/line-plan.ts";
import { LineReport } from "./common/line-report.ts";
import { withSpectra } from "./common/spectra.ts";
import { saveSpectra } from "./common/spectra-output.ts";

/** Fit profiles to the lines of each selected spectrum. */
export default defineTask("sdfit", (par, log) => {
  const options: LineFitOptions = {
    profile: par.fitfunc,
    plan: linePlan(par, log.warning),
    ranges: par.maskline,
    invert: par.invertmask,
    correlated: par.errors === "auto" ? undefined : par.errors === "correlated",
  };
  const names = [par.outfile, par.storefile].filter((name) => name !== undefined);
  const outputs = checkedOutputs(names.map(expandHome), par);
  const table = par.outfile ? outputs[0] : undefined;
  const store = par.storefile ? outputs.at(-1) : undefined;

  return withSpectra(par, log, (input) => {
    const rows = input.prepared();
    const report = new LineReport(rows, par.fitfunc, log, table ? "summary" : "result");
    const fitAll = (addToTable?: (header: RowHeader, lines: readonly FittedLine[]) => void): void => {
      const fitted = mapRows(rows, (row, index) => {
        const fit = report.attempt(index, row.header, () => fitLines(row, options));
        if (fit) addToTable?.(row.header, fit.lines);
        return fit && store ? withStoredFit(row, fit, par.fitfunc) : row;
      });
      if (store) saveSpectra({ ...store, format: "SDFITS" }, fitted, input.history, log);
      else for (let index = 0; index < fitted.length; index++) fitted.row(index);
    };
    if (table) writeLineFitTable(table, par.fitfunc, fitAll);
    else fitAll();
    return report.finish();
  });
});
