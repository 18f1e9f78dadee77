/** A spectrum with its flagged channels. */
import type { Row } from "../../spectra/row.ts";
import { COLOURS } from "../colours.ts";
import type { Layer, Panel, Range } from "../figure.ts";
import { spectralValues } from "./row-axes.ts";
import { channelSpan, rowPanel } from "./row-panel.ts";

/** Flagged ranges are shaded, and with `showValues` their values are drawn too. `remark` starts the title. */
export function flagPanel(row: Row, { showValues, remark }: { showValues: boolean; remark: string }): Panel {
  const { data, flags = new Uint8Array(0) } = row;
  const x = spectralValues(row.header);
  const ranges: Range[] = [];
  for (let first = 0; first < flags.length; first++) {
    if (!flags[first]) continue;
    let last = first;
    while (flags[last + 1]) last++;
    ranges.push(channelSpan(x, first, last));
    first = last;
  }
  const layers: Layer[] = ranges.length > 0 ? [{ kind: "bands", ranges, label: "Flagged", colour: COLOURS.red }] : [];
  if (showValues && ranges.length > 0) {
    const y = data.map((value, channel) => (flags[channel] ? value : Number.NaN));
    layers.push({ kind: "line", x, y, steps: true, colour: COLOURS.red, width: 0.7 });
  }
  const panel = rowPanel(row, { x, layers });
  return { ...panel, title: `${remark}: ${panel.title}` };
}
