import { SaltError } from "../src/errors.ts";
import type { Panel, Range } from "../src/plot/figure.ts";
import { flagPanel } from "../src/plot/spectra/flag-panel.ts";
import { defineTask, type Par } from "../src/runtime/task.ts";
import type { TaskLog } from "../src/runtime/task-log.ts";
import { changeFlags } from "../src/spectra/flags.ts";
import { eachRow, pickRows } from "../src/spectra/rows.ts";
import { flagTarget } from "./common/flagging.ts";
import { drawMask, plotterOf } from "./common/plot.ts";
import { type Input, withSpectra } from "./common/spectra.ts";
import { saveSpectra, spectraOutput } from "./common/spectra-output.ts";

const MAX_PLOTTED = 24;

/** Set or clear flags in the selected rows, and write all rows. */
export default defineTask("sdflag", async (given, log) => {
  const warn = log.warning;
  const targetOf = flagTarget(given);
  const par = { ...given, rowlist: given.flagrow ?? given.rowlist };
  const output = spectraOutput(par, "_f");
  const plot = plotterOf(par, log, [output.path]);
  if (par.showflagged && !plot && !par.interactive) warn("showflagged has no effect without a plot.");
  const ranges = par.interactive ? await drawnRanges(par, log) : par.maskflag;

  const { result, panels } = withSpectra(par, log, (input) => {
    const changed = new Uint32Array(input.all.length);
    const flagged = changeFlags(input.all, {
      mode: par.flagmode,
      target: targetOf(input.selected, ranges, warn),
      indices: input.indices,
      onChange: (index, channels) => void changed.fill(channels, index, index + 1),
      warn,
    });
    const panels = (plot ? plotted(input, log) : []).flatMap((index): Panel[] => {
      const after = flagPanel(flagged.row(index), { showValues: par.showflagged, remark: `Row ${index}` });
      if (plot?.level === 1) return [after];
      return [flagPanel(input.all.row(index), { showValues: par.showflagged, remark: `Row ${index} before` }), after];
    });
    const written = saveSpectra(output, flagged, input.history, log);
    const counts = { changedrows: changed.filter(Boolean).length, changedchannels: changed.reduce((a, b) => a + b, 0) };
    return { result: { ...written, ...counts }, panels };
  });
  if (result.changedrows === 0) warn(`No channel was newly ${par.flagmode}ged.`);
  else log.summary(`Newly ${par.flagmode}ged: channels ${result.changedchannels}, in rows ${result.changedrows}`);
  await plot?.present({ panels, grid: plot.level > 1 ? { rows: 4, columns: 2 } : undefined });
  return result;
});

function plotted({ indices }: Input, log: TaskLog): number[] {
  if (indices.length > MAX_PLOTTED)
    log.warning(`Only the first ${MAX_PLOTTED} of ${indices.length} selected rows are plotted.`);
  return [...indices.subarray(0, MAX_PLOTTED)];
}

async function drawnRanges(par: Par<"sdflag">, log: TaskLog): Promise<Range[]> {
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
