/** What the plots of work on one spectrum share: the spectrum, its mask, and a residual beneath. */
import { type Row, type RowHeader, rowLabel, usableData } from "../../spectra/row.ts";
import { COLOURS, type Colour } from "../colours.ts";
import type { Layer, LineLayer, Panel, Range } from "../figure.ts";
import { fluxAxis, spectralAxis, spectralValues } from "./row-axes.ts";

const DATA_COLOUR: Colour = "#404040";
export const MODEL_STYLE = { colour: COLOURS.red, width: 1.1 } as const;

export interface RowPanelParts {
  /** The value of x at each channel, if the caller has it already. */
  readonly x?: Float64Array;
  /** 1 in the channels that were used. They are shaded, unless that is all of them. */
  readonly mask?: Uint8Array;
  /** Shade them even then, where the next row's mask may differ. */
  readonly alwaysShaded?: boolean;
  /** Drawn over the spectrum. */
  readonly layers?: readonly Layer[];
  readonly residual?: Float32Array;
  /** Follows the row's name in the title. */
  readonly remark?: string;
}

export function rowPanel(row: Row, parts: RowPanelParts = {}): Panel {
  const { header } = row;
  const { x = spectralValues(header), mask, layers = [], residual } = parts;
  const data = usableData(row);
  const remark = data.some(Number.isFinite) ? parts.remark : "blank";
  const y = fluxAxis(header);
  const spectrum = { ...spectrumLayer(x, data), label: layers.length > 0 ? "Data" : undefined };
  return {
    title: rowTitle(header) + (remark ? ` (${remark})` : ""),
    x: spectralAxis(header),
    y,
    layers: [spectrum, ...layers, ...(mask ? maskLayers(x, data, mask, parts.alwaysShaded) : [])],
    residual: residual && { y: { ...y, label: "Residual" }, layers: [spectrumLayer(x, residual)] },
  };
}

function rowTitle(header: RowHeader): string {
  const cycle = header.cycle > 0 ? ` integration ${header.cycle}` : "";
  return [header.source, rowLabel(header) + cycle].filter(Boolean).join(", ");
}

function spectrumLayer(x: Float64Array, y: Float32Array): LineLayer {
  return { kind: "line", x, y, steps: true, colour: DATA_COLOUR, width: 0.5 };
}

/** A blank channel neither starts nor ends a band. */
function maskLayers(x: Float64Array, data: Float32Array, mask: Uint8Array, always = false): Layer[] {
  const runs: [number, number][] = [];
  let [isOpen, isWhole] = [false, true];
  for (let channel = 0; channel < mask.length; channel++) {
    if (!Number.isFinite(data[channel])) continue;
    if (!mask[channel]) isWhole = false;
    else if (isOpen) runs[runs.length - 1][1] = channel;
    else runs.push([channel, channel]);
    isOpen = mask[channel] !== 0;
  }
  const ranges = runs.map(([first, last]) => channelSpan(x, first, last));
  return isWhole && !always ? [] : [{ kind: "bands", ranges, label: "Mask", colour: COLOURS.green }];
}

/** From the outer edge of one channel to that of another. */
export function channelSpan(x: Float64Array, first: number, last: number): Range {
  const edge = (channel: number, side: number): number => (x[channel] + (x[channel + side] ?? x[channel])) / 2;
  return [edge(first, -1), edge(last, 1)];
}
