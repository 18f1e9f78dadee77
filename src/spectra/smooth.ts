/** Smoothing that keeps the channels as they are. */
import { gaussianKernel, runningMean, smoothWithKernel } from "../numeric/convolution.ts";
import { checkChannelsMayMix } from "./derived.ts";
import { forEachBlank } from "./lines/usable-channels.ts";
import { type Row, type RowHeader, usableData } from "./row.ts";
import { mapRowsInto, type Rows, storageFor } from "./rows.ts";

/** Widths are in channels: a Gaussian's FWHM, or a boxcar's whole width. */
export type Kernel = { readonly shape: "hanning" } | { readonly shape: "gaussian" | "boxcar"; readonly width: number };

const HANNING = Float64Array.of(0.5, 0.25);

/** The kernel is centred, and renormalised at the ends and beside gaps. A flagged or blank channel stays as it was. */
export function smoothRows(rows: Rows, kernel: Kernel): Rows {
  const smoothed = (header: RowHeader): RowHeader => ({
    ...header,
    resolutionHz: resolutionAfterHz(header, kernel),
    fits: [],
  });
  const smooth = (row: Row, _: number, storage?: Float32Array): Row => {
    checkChannelsMayMix(row.header);
    const usable = usableData(row);
    const data = convolve(usable, kernel, storageFor(usable.length, storage));
    forEachBlank(usable, (channel) => {
      data[channel] = row.data[channel];
    });
    return { ...row, header: smoothed(row.header), data };
  };
  return mapRowsInto(rows, smooth, smoothed);
}

function convolve(values: Float32Array, kernel: Kernel, into: Float32Array): Float32Array {
  if (kernel.shape === "hanning") return smoothWithKernel(values, HANNING, into);
  if (kernel.shape === "boxcar") return runningMean(values, kernel.width, into);
  return smoothWithKernel(values, gaussianKernel(kernel.width, values.length), into);
}

/** An estimate of the FWHM: a Gaussian's adds in quadrature, and otherwise the wider of the two prevails. */
function resolutionAfterHz({ axis, resolutionHz }: RowHeader, kernel: Kernel): number {
  const kernelHz = Math.abs(axis.stepHz) * (kernel.shape === "hanning" ? 2 : kernel.width);
  return kernel.shape === "gaussian" ? Math.hypot(resolutionHz, kernelHz) : Math.max(resolutionHz, kernelHz);
}
