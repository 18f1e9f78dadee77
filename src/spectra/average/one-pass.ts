/** Takes the means of groups in the same pass through the rows that finds the groups, so that a file is read once. */
import { type Scratch, withScratch } from "../../numeric/simd/machine.ts";
import type { Members } from "../groups.ts";
import type { Row, RowHeader } from "../row.ts";
import { pickRows, type Rows } from "../rows.ts";
import { agreementWith } from "./agreement.ts";
import { type MeanOptions, memberReader, RunningMean } from "./mean.ts";

/** Means are started until they have this many channels in all, at 20 bytes each. */
const MAX_CHANNELS = 2 ** 20;
const MAX_MEANS = 1024;

/** How rows are sorted. Groups are numbered in order of first appearance. */
export interface Grouping {
  groupOf(header: RowHeader): number;
  /** Calls `groupAt` once for each row, in order. */
  sort(groupAt: (index: number) => number): Members;
}

/** The groups, and the means of as many of the first as memory allows. */
export function meansInOnePass(
  rows: Rows,
  grouping: Grouping,
  options: MeanOptions,
): { groups: Members; means: Row[] } {
  return withScratch((scratch) => {
    const running: RunningMean[] = [];
    const groups = grouping.sort(accumulator(rows, grouping, options, running, scratch));
    const means = running.map((mean, group) => mean.finish(pickRows(rows, groups.members(group))));
    return { groups, means };
  });
}

function accumulator(
  rows: Rows,
  { groupOf }: Grouping,
  options: MeanOptions,
  running: RunningMean[],
  scratch: Scratch,
): (index: number) => number {
  const read = memberReader(rows, rows.length > 0 ? rows.header(0).axis.channels : 0, options.weighting, scratch);
  let channels = 0;
  return (index) => {
    if (channels >= MAX_CHANNELS || running.length === MAX_MEANS) {
      const group = groupOf(rows.header(index));
      running[group]?.add(read(index));
      return group;
    }
    const row = read(index);
    const group = groupOf(row.header);
    if (group === running.length) {
      const inspect = agreementWith(row.header, options.warn);
      running.push(new RunningMean(row.header.axis.channels, { ...options, inspect }, scratch));
      channels += row.header.axis.channels;
    }
    running[group].add(row);
    return group;
  };
}
