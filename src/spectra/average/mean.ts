/** The weighted mean of some rows, channel by channel. */
import { type Scratch, withScratch } from "../../numeric/simd/machine.ts";
import { WeightedMean } from "../../numeric/weighted-mean.ts";
import { type Row, type RowHeader, usableData } from "../row.ts";
import { type Rows, storageFor, type Warn } from "../rows.ts";
import { NEEDS, rowCountOf, type VarianceMask, type Weighting, weightOf } from "./weights.ts";

export interface MeanOptions {
  readonly weighting: Weighting;
  readonly mask?: VarianceMask;
  /** Change to a simpler weighting as soon as one row has no weight, rather than leave that row out. */
  readonly keepAll?: boolean;
  /** Told the header of each row that is read, and whether it has any data. */
  readonly inspect?: (header: RowHeader, blank: boolean) => void;
  readonly warn: Warn;
}

export function isBlank(usable: Float32Array): boolean {
  return !usable.some(Number.isFinite);
}

/**
 * Σ w y / Σ w over the rows that have each channel, under the first row's header. Exposures and durations add. Tsys is
 * √(Σ w T² / Σ w) under tsys and tintsys, as in GBTIDL, and otherwise Σ w T / Σ w. A blank row adds nothing.
 */
export function meanOfRows(rows: Rows, options: MeanOptions, storage?: Float32Array): Row {
  const data = storageFor(rows.header(0).axis.channels, storage);
  return withScratch((scratch) => meanInto(data, rows, options, scratch));
}

function meanInto(data: Float32Array, rows: Rows, options: MeanOptions, scratch: Scratch): Row {
  const { weighting, warn } = options;
  const channels = new WeightedMean(data.length, scratch);
  const member = scratch.singles(data.length);
  const totals = new HeaderTotals(weighting);
  let first: RowHeader | undefined;
  let unweighted = 0;
  for (let index = 0; index < rows.length; index++) {
    const row = rows.row(index, member);
    first ??= row.header;
    const usable = usableData(row);
    const blank = isBlank(usable);
    options.inspect?.(row.header, blank);
    if (blank) continue;
    const weight = weightOf(row.header, usable, weighting, options.mask);
    if (Number.isNaN(weight)) unweighted++;
    else {
      channels.add(usable, weight, row.coverage);
      totals.add(row.header, weight);
    }
  }
  if (unweighted > 0) {
    const { quantity, fallback } = NEEDS[weighting];
    const cause = `The weight ${weighting} cannot be found for spectra whose ${quantity} is zero or unknown`;
    if (options.keepAll || totals.weight === 0) {
      if (rows.length > 1) warn(`${cause}, so their average has the weight ${fallback} instead.`);
      return meanOfRows(rows, { ...options, weighting: fallback }, data);
    }
    warn(`${cause}, so they are left out of the average. The weight none would keep them.`);
  }
  return { header: totals.describe(first ?? rows.header(0)), data, coverage: channels.finish(data) };
}

class HeaderTotals {
  weight = 0;
  #rowCount = 0;
  #exposureS = 0;
  #durationS = 0;
  #tsysSum = 0;
  #tsysWeight = 0;
  readonly #tsysPower: number;

  constructor(private readonly weighting: Weighting) {
    this.#tsysPower = weighting === "tsys" || weighting === "tintsys" ? 2 : 1;
  }

  add(header: RowHeader, weight: number): void {
    this.weight += weight;
    this.#rowCount += rowCountOf(header, this.weighting);
    this.#exposureS += header.exposureS;
    this.#durationS += header.durationS;
    if (!(header.tsys > 0)) return;
    this.#tsysSum += weight * header.tsys ** this.#tsysPower;
    this.#tsysWeight += weight;
  }

  describe(first: RowHeader): RowHeader {
    return {
      ...first,
      tsys: this.#tsysWeight > 0 ? (this.#tsysSum / this.#tsysWeight) ** (1 / this.#tsysPower) : first.tsys,
      exposureS: this.#exposureS,
      durationS: this.#durationS,
      averaged: { weighting: this.weighting, weight: this.weight, rowCount: this.#rowCount },
      fits: [],
    };
  }
}
