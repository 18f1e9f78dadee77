/** Statistics of one spectrum. */
import { medianInPlace, moments } from "../numeric/statistics.ts";
import type { Abscissa } from "./axes/abscissa.ts";
import { type Row, usableData } from "./row.ts";

/** All but `count` are NaN where there are too few channels. */
export interface SpectrumStatistics {
  readonly count: number;
  readonly min: number;
  readonly max: number;
  readonly sum: number;
  readonly sumOfSquares: number;
  readonly mean: number;
  /** With the divisor count - 1. */
  readonly variance: number;
  /** The mean of |y - mean|. */
  readonly meanDeviation: number;
  /** √(Σy² / count), about zero and not about the mean. */
  readonly rms: number;
  readonly median: number;
  /** Where the first channel that has the least value lies. */
  readonly minAbscissa: number;
  readonly maxAbscissa: number;
  /** Σ y |Δx|, with each channel's own width. */
  readonly integral: number;
  /** The integral over whichever of `min` and `max` is larger in size; 0 if both are 0. */
  readonly equivalentWidth: number;
}

/** Over the channels that are in the mask, unflagged and finite. */
export function spectrumStatistics(row: Row, mask: Uint8Array, abscissa: Abscissa): SpectrumStatistics {
  const { values, channels } = usedChannels(usableData(row), mask);
  const { count, min, max, mean, variance, sum: total } = moments(values);
  const sum = count > 0 ? total : Number.NaN;
  const sumOfSquares = (count > 1 ? variance * (count - 1) : 0) + sum * mean;
  const abscissaAt = (value: number): number => (count > 0 ? abscissa.at(channels[values.indexOf(value)]) : Number.NaN);
  const integral =
    abscissa.linear || count === 0
      ? sum * abscissa.widthAt(0)
      : values.reduce((area, value, at) => area + value * abscissa.widthAt(channels[at]), 0);
  const extreme = Math.abs(max) >= Math.abs(min) ? max : min;
  return {
    count,
    min,
    max,
    sum,
    sumOfSquares,
    mean,
    variance,
    meanDeviation: distanceFrom(mean, values) / count,
    rms: Math.sqrt(sumOfSquares / count),
    minAbscissa: abscissaAt(min),
    maxAbscissa: abscissaAt(max),
    integral,
    equivalentWidth: extreme === 0 ? 0 : integral / extreme,
    // Last, because it reorders the values.
    median: medianInPlace(values),
  };
}

function usedChannels(data: Float32Array, mask: Uint8Array): { values: Float32Array; channels: Uint32Array } {
  const values = new Float32Array(data.length);
  const channels = new Uint32Array(data.length);
  let count = 0;
  for (let channel = 0; channel < data.length; channel++) {
    if (mask[channel] === 0 || !Number.isFinite(data[channel])) continue;
    values[count] = data[channel];
    channels[count++] = channel;
  }
  return { values: values.subarray(0, count), channels };
}

function distanceFrom(level: number, values: Float32Array): number {
  let distance = 0;
  for (let at = 0; at < values.length; at++) distance += Math.abs(values[at] - level);
  return distance;
}
