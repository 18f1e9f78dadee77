/** A mask that is drawn on a few of the spectra, and then used for all. */
import type { RowFigure } from "../../src/plot/spectra/row-figure.ts";
import type { TaskLog } from "../../src/runtime/task-log.ts";
import type { Range } from "../../src/spectra/axes/mask.ts";
import { eachRow, type Rows } from "../../src/spectra/rows.ts";
import { sampleRows } from "../../src/spectra/sample.ts";
import { drawMask } from "./plot.ts";
import type { Input } from "./spectra.ts";
import type { SpectraPlot } from "./spectra-plot.ts";

/** Few enough to be fitted again after each stroke of the mouse. */
const MAX_SHOWN = 4;

/** Some rows in memory, and how many they stand for. */
export interface Sample {
  readonly rows: Rows;
  readonly total: number;
}

export interface RowMasking {
  readonly ranges: readonly Range[] | undefined;
  /** Tells the user what the shading means. */
  readonly meaning: string;
  /** Do the task's work on the rows, and add each to the figure. Warnings appear on the page; nothing is logged. */
  rehearse(rows: Rows, ranges: readonly Range[] | undefined, figure: RowFigure, log: TaskLog): void;
  /** The parameters that repeat the run, as they would be typed. `mask` is `ranges` as such a value. */
  settings(mask: string, ranges: readonly Range[] | undefined): Record<string, string>;
}

/** A plot too large is refused before any drawing. */
export function sampleOf(rows: Rows, input: Input, plot: SpectraPlot | undefined): Sample {
  plot?.ofEachRow(rows, input);
  return { rows: sampleRows(rows, MAX_SHOWN), total: rows.length };
}

/** Undefined if the user leaves no region, which means the whole band. Cancelling throws a SaltError. */
export async function drawRowMask(
  { rows, total }: Sample,
  masking: RowMasking,
  log: TaskLog,
): Promise<readonly Range[] | undefined> {
  const { editingFigure, RowFigure } = await import("../../src/plot/spectra/row-figure.ts");
  const { rowPanel } = await import("../../src/plot/spectra/row-panel.ts");
  const share = total > rows.length ? ` The mask is for all ${total} spectra, of which ${rows.length} are shown.` : "";
  const heading = `${masking.meaning} With none, the whole band is used.${share}`;
  const given = (ranges: readonly Range[]): readonly Range[] | undefined => (ranges.length > 0 ? ranges : undefined);
  const settingsOf = (ranges: readonly Range[]): Record<string, string> =>
    masking.settings(JSON.stringify(ranges), given(ranges));
  const drawn = await drawMask(
    {
      ranges: masking.ranges ?? [],
      inChannels: rows.header(0).view.unit === "channel",
      bare: editingFigure(
        [heading],
        [...eachRow(rows)].map((row) => rowPanel(row)),
      ),
      draw(ranges) {
        const notes = [heading];
        const figure = new RowFigure({ notes, detailed: true, editing: true });
        masking.rehearse(
          rows,
          given(ranges),
          figure,
          log.rehearsal((text) => notes.push(text)),
        );
        return figure.figure();
      },
    },
    log,
    (_, ranges) =>
      Object.entries(settingsOf(ranges))
        .map(([name, value]) => `${name}=${value.includes("[") ? `'${value}'` : value}`)
        .join(" "),
  );
  log.amend(settingsOf(drawn));
  return given(drawn);
}
