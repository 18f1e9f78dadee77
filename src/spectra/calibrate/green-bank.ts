/** GBTIDL's recipes, one output row for each integration: total power, position switching, nod and frequency switching. */
import { withScratch } from "../../numeric/simd/machine.ts";
import { isBlank, meanOfRows } from "../average/mean.ts";
import type { Row, RowHeader } from "../row.ts";
import type { Rows } from "../rows.ts";
import { isFrequencySwitched } from "../switching.ts";
import { foldPhases } from "./fold.ts";
import { Integrations } from "./integrations.ts";
import type { CalibrationOptions } from "./options.ts";
import { namedPairs, nodPairs, type ScanPair, switchedPairs } from "./pairs.ts";
import { calibratedHint, Plan, streamLabel } from "./plan.ts";
import { cachedRows, excessOver, smoothReference } from "./reference.ts";
import { Scans } from "./scans.ts";

interface Work {
  readonly scans: Scans;
  readonly plan: Plan;
  readonly integrations: Integrations;
  readonly options: CalibrationOptions;
}

/** The mean of the diode states with Tsys, in the input's unit. Each phase of frequency switching has its own row. */
export function calibrateTotalPower(rows: Rows, options: CalibrationOptions): Rows {
  const { scans, plan, integrations } = startWork(rows, "tp", options);
  for (const { series, header } of plan.selectedSeries()) {
    const both = [...integrations.of(series), ...integrations.of(series, false)];
    if (both.length === scans.members(series).length && (options.tsys ?? header.tsys) === 1) {
      options.warn("Some spectra lack one state of the noise diode, so their Tsys stays 1. Give tsys to set it.");
    }
    for (const each of both) if (integrations.isSelected(each)) integrations.add(each);
  }
  return totalPowers(rows, integrations, plan.finish());
}

/** Each on-source scan against the other scan of its OnOff or OffOn, or against `referenceScan`. */
export function calibratePositionSwitched(rows: Rows, options: CalibrationOptions): Rows {
  const work = startWork(rows, "ps", options);
  const { scans, plan } = work;
  const { referenceScan } = options;
  const pairs = referenceScan === undefined ? switchedPairs(scans, plan) : namedPairs(scans, plan, referenceScan);
  return calibratePairs(work, pairs, "Select a scan other than refscan.");
}

/** Each of the two nodding beams: the scan in which it is on the source against the other. */
export function calibrateNod(rows: Rows, options: CalibrationOptions): Rows {
  const work = startWork(rows, "nod", options);
  const remedy = "No selected beam is on the source in either scan. Check beamlist, or use calmode=ps with refscan.";
  return calibratePairs(work, nodPairs(work.scans, work.plan, options.warn), remedy);
}

/** The signal phase against the reference phase; with `fold`, averaged with the reverse, moved to the same channels. */
export function calibrateFrequencySwitched(rows: Rows, options: CalibrationOptions & { readonly fold: boolean }): Rows {
  const work = startWork(rows, "fs", options);
  const { scans, plan, integrations } = work;
  const isSwitched = (header: RowHeader, series: number): boolean =>
    isFrequencySwitched(header) || scans.members(series).some((row) => !scans.signalPhase[row]);
  for (const { series, header } of plan.selectedSeries(isSwitched)) planPhases(work, series, header);
  return calibratedRows(rows, plan.finish(), (signalRow) => {
    const referenceRow = plan.referenceOf(signalRow);
    const signal = integrations.totalPower(signalRow);
    const reference = integrations.totalPower(referenceRow);
    const direct = antennaTemperature(signal, asReference(work, referenceRow, reference), options);
    if (!options.fold) return direct;
    return foldPhases(
      direct,
      antennaTemperature(reference, asReference(work, signalRow, signal), options),
      options.warn,
    );
  });
}

function startWork(rows: Rows, mode: string, options: CalibrationOptions): Work {
  const scans = new Scans(rows);
  const plan = new Plan(scans, mode, options);
  return { scans, plan, integrations: new Integrations(scans, plan, options), options };
}

function planPhases({ plan, integrations }: Work, series: number, header: RowHeader): void {
  const signals = integrations.of(series);
  const references = integrations.of(series, false);
  for (let i = 0; i < Math.max(signals.length, references.length); i++) {
    const phases = [signals[i], references[i]].filter((each) => each !== undefined);
    if (!phases.some((each) => integrations.isSelected(each))) continue;
    if (phases.length === 2) integrations.add(signals[i], references[i]);
    else {
      const cause = `lacks one phase of frequency switching in integration ${i} of ${streamLabel(header)}.`;
      plan.fail(header, cause + (calibratedHint(header) || " Use the whole recording, or leave it out with rowlist."));
    }
  }
}

/** In the plan, a reference is an integration, or ~series for the average of a whole series. */
function calibratePairs(work: Work, pairs: Iterable<ScanPair>, remedy: string): Rows {
  const { scans, plan, integrations, options } = work;
  for (const pair of pairs) planPair(work, pair);
  const averageOf = cachedRows((series) => {
    const complete = integrations.of(series).filter((each) => integrations.isComplete(each));
    const powers = totalPowers(scans.rows, integrations, complete);
    return asReference(work, complete[0], meanOfRows(powers, { weighting: "tintsys", warn: options.warn }));
  });
  return calibratedRows(scans.rows, plan.finish(remedy), (signalRow, storage) =>
    withScratch((scratch) => {
      const powerOf = (each: number): Row => integrations.totalPower(each, storage && scratch.singles(storage.length));
      const key = plan.referenceOf(signalRow);
      const reference = key < 0 ? averageOf(~key) : asReference(work, key, powerOf(key));
      return antennaTemperature(powerOf(signalRow), reference, options, storage);
    }),
  );
}

/** Integration i goes with integration i. If the counts differ, each goes with the average of the reference. */
function planPair({ scans, plan, integrations }: Work, { signal, reference, selectedBy }: ScanPair): void {
  const signals = integrations.of(signal);
  const references = integrations.of(reference);
  const inStep = signals.length === references.length;
  if (!inStep) {
    plan.doubt(
      scans.header(signal),
      "and their references have unequal counts of integrations, so each integration takes the reference's average.",
    );
  }
  const standIn = references.find((each) => integrations.isComplete(each)) ?? scans.members(reference)[0];
  for (const [i, each] of signals.entries()) {
    const isChosen =
      selectedBy === "signal" ? integrations.isSelected(each) : !inStep || integrations.isSelected(references[i]);
    if (!isChosen) continue;
    if (inStep) integrations.add(each, references[i]);
    else integrations.add(each, standIn, ~reference);
  }
}

function asReference({ integrations, options }: Work, integration: number, power: Row): Row {
  if (!isBlank(power.data)) integrations.checkScale(integration, power.header);
  return { header: power.header, data: smoothReference(power.data, options.referenceWidth) };
}

/** Ta = Tsys_ref (S - R) / R in K. The exposure is ts tr / (ts + tr), where smoothing by n makes tr n times as long. */
function antennaTemperature(
  signal: Row,
  reference: Row,
  { referenceWidth = 1 }: CalibrationOptions,
  storage?: Float32Array,
): Row {
  const { tsys } = reference.header;
  const exposureS = 1 / (1 / signal.header.exposureS + 1 / (referenceWidth * reference.header.exposureS));
  return {
    header: { ...inKelvin(signal.header), tsys, exposureS },
    data: excessOver(signal.data, reference.data, tsys, 0, storage),
  };
}

function inKelvin(header: RowHeader): RowHeader {
  return { ...header, fluxUnit: "K", averaged: undefined, fits: [] };
}

function calibratedRows(
  rows: Rows,
  planned: Uint32Array,
  calibrate: (signalRow: number, storage?: Float32Array) => Row,
): Rows {
  return {
    length: planned.length,
    header: (index) => inKelvin(rows.header(planned[index])),
    row: (index, storage) => calibrate(planned[index], storage),
  };
}

function totalPowers(rows: Rows, integrations: Integrations, planned: ArrayLike<number>): Rows {
  return {
    length: planned.length,
    header: (index) => rows.header(planned[index]),
    row: (index, storage) => integrations.totalPower(planned[index], storage),
  };
}
