import { SaltParameterError } from "../src/errors.ts";
import { writeSafely } from "../src/files/safe-write.ts";
import { expandHome } from "../src/files/templates.ts";
import { defineTask } from "../src/runtime/task.ts";
import { abscissaOf } from "../src/spectra/axes/abscissa.ts";
import { channelMask } from "../src/spectra/axes/mask.ts";
import { spectrumStatistics } from "../src/spectra/statistics.ts";
import { forEachRow } from "./common/each-row.ts";
import { checkedOutputs } from "./common/files.ts";
import { withSpectra } from "./common/spectra.ts";
import { type StatisticsRecord, statisticsRecord, statisticsTable } from "./common/statistics-table.ts";

/** Report the statistics of each selected spectrum. */
export default defineTask("sdstat", (par, log) => {
  if (par.invertmask && !par.masklist) {
    throw new SaltParameterError("invertmask=yes needs the ranges to leave out. Give masklist.");
  }
  const textOf = statisticsTable(par.format);
  const [output] = checkedOutputs(par.outfile ? [expandHome(par.outfile)] : [], par);
  const rows: StatisticsRecord[] = [];

  withSpectra(par, log, (input) => {
    const report = (print: (text: string) => void): void =>
      forEachRow(input.prepared(), log, (row) => {
        const abscissa = abscissaOf(row.header);
        const mask = channelMask(row.header, par.masklist, { invert: par.invertmask });
        const record = statisticsRecord(row.header, abscissa, spectrumStatistics(row, mask, abscissa));
        print(textOf(record, abscissa));
        if (log.wantsResult) rows.push(record);
      });
    if (!output) return report((text) => log.result(text));
    writeSafely(output, (sink) =>
      report((text) => {
        sink.write(Buffer.from(`${text}\n`));
        log.summary(text);
      }),
    );
  });
  return { rows };
});
