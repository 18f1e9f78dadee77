/** Other programs give a retuned reference a spectral window of its own. It belongs to the IF of its signal. */
import { frequencyAt } from "../../spectra/axes/abscissa.ts";
import { sameSetUp } from "../../spectra/groups.ts";
import type { FrequencyAxis } from "../../spectra/row.ts";
import type { Phase } from "../table-spectra/table-switching.ts";
import type { Setup } from "./setups.ts";

type Window = Pick<Setup, "window" | "axis">;

/** A row of the main table. `pair` is what it shares with its partner: a scan, or a pair of scans. */
export interface SwitchedRow {
  readonly setup: Window;
  readonly phase: Phase | undefined;
  readonly pair: string;
}

/**
 * By pair, the signal's window for each window that holds only references. A throw may be wider than the gap between
 * two IFs, so windows are matched in order of frequency and not by nearness, and only if all can be.
 */
export function signalWindows(count: number, rowAt: (place: number) => SwitchedRow): Map<string, Map<number, number>> {
  const pairs = new Map<string, [Set<Window>, Set<Window>]>();
  for (let place = 0; place < count; place++) {
    const { setup, phase, pair } = rowAt(place);
    if (!phase) continue;
    const sides = pairs.get(pair) ?? [new Set(), new Set()];
    pairs.set(pair, sides);
    sides[phase === "off" || phase === "reference" ? 1 : 0].add(setup);
  }
  const found = new Map<string, Map<number, number>>();
  for (const [pair, [signal, reference]] of pairs) {
    const [signals, references] = [ownWindows(signal, reference), ownWindows(reference, signal)];
    if (references.length === 0 || references.length !== signals.length) continue;
    if (!references.every(({ axis }, at) => isRetuned(axis, signals[at].axis))) continue;
    found.set(pair, new Map(references.map(({ window }, at) => [window, signals[at].window])));
  }
  return found;
}

/** Those that the other side lacks, once each, by rising frequency. */
function ownWindows(side: ReadonlySet<Window>, other: ReadonlySet<Window>): Window[] {
  const own = new Map([...side].map((setup) => [setup.window, setup]));
  for (const { window } of other) own.delete(window);
  return [...own.values()].sort((a, b) => centreHz(a.axis) - centreHz(b.axis) || a.window - b.window);
}

function centreHz(axis: FrequencyAxis): number {
  return frequencyAt(axis, axis.channels / 2);
}

/** Whether two bands are alike and overlap. */
function isRetuned(a: FrequencyAxis, b: FrequencyAxis): boolean {
  return sameSetUp(a, b) && Math.abs(centreHz(a) - centreHz(b)) < Math.abs(a.channels * a.stepHz);
}
