/** sdflag's plot, and its ranges drawn with the mouse. */
import { SaltError } from "../../src/errors.ts";
import type { Panel, Range } from "../../src/plot/figure.ts";
import { flagPanel } from "../../src/plot/spectra/flag-panel.ts";
import type { Par } from "../../src/runtime/task.ts";
import type { TaskLog } from "../../src/runtime/task-log.ts";
import { eachRow, pickRows, type Rows } from "../../src/spectra/rows.ts";
import { drawMask } from "./plot.ts";
import { type Input, withSpectra } from "./spectra.ts";

const MAX_PLOTTED = 24;

export function flagPanels(
  input: Input,
  flagged: Rows,
  { showValues, withBefore }: { showValues: boolean; withBefore: boolean },
  log: TaskLog,
): Panel[] {
  return plotted(input, log).flatMap((index) => [
    ...(withBefore ? [flagPanel(input.all.row(index), { showValues, remark: `Row ${index} before` })] : []),
    flagPanel(flagged.row(index), { showValues, remark: `Row ${index}` }),
  ]);
}

function plotted({ indices }: Input, log: TaskLog): number[] {
  if (indices.length > MAX_PLOTTED)
    log.warning(`Only the first ${MAX_PLOTTED} of ${indices.length} selected rows are plotted.`);
  return [...indices.subarray(0, MAX_PLOTTED)];
}

export async function drawnRanges(par: Par<"sdflag">, log: TaskLog): Promise<Range[]> {
  const { indices, rows } = withSpectra(par, log, (input) => {
    const indices = plotted(input, log);
    return { indices, rows: [...eachRow(pickRows(input.all, indices))] };
  });
  const showValues = par.showflagged || par.flagmode === "unflag";
  const panels = rows.map((row, at) => flagPanel(row, { showValues, remark: `Row ${indices[at]}` }));
  const { unit } = rows[0].header.view;
  const editing = {
    ranges: par.maskflag ?? [],
    inChannels: unit === "channel",
    draw: () => ({ title: `Ranges to ${par.flagmode}`, panels }),
  };
  const ranges = await drawMask(editing, log, (mask) => `interactive=no specunit=${unit} maskflag=${mask}`);
  if (ranges.length === 0)
    throw new SaltError("No range was drawn, so nothing was written. Drag across the channels, then press Done.");
  return ranges;
}
