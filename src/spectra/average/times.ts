/** Averages over time. */
import { alignedToFirst, inFrameOfFirst } from "../align.ts";
import { groupByNumber, type Key, KeyTable, type Members, sameSetUp, setUpNumbers } from "../groups.ts";
import { binOntoAxis } from "../regrid.ts";
import type { Row, RowHeader } from "../row.ts";
import { eachHeader, mapRows, pickRows, type Rows, type Warn } from "../rows.ts";
import { agreementWith } from "./agreement.ts";
import { isBlank, meanOfRows } from "./mean.ts";
import { medianOfRows } from "./median.ts";
import { type Grouping, meansInOnePass } from "./one-pass.ts";
import type { VarianceMask, Weighting } from "./weights.ts";

export interface TimeAverageOptions {
  readonly weighting: Weighting | "median";
  readonly mask?: VarianceMask;
  /** Average set-ups of different resolution too, in the channels of the coarsest. Otherwise they stay apart. */
  readonly mergeSetUps?: boolean;
  /** First resample the rows of each average onto the channels of its first, in the frame of that row's view. */
  readonly align?: boolean;
  /** Every average will be asked for, so they may be taken at once, in the pass that sorts the rows. */
  readonly atOnce?: boolean;
  readonly warn: Warn;
}

/** One row for each source, beam, IF and polarisation, with the labels, time and axis of the first of its rows. */
export function averageTimes(rows: Rows, options: TimeAverageOptions): Rows {
  return averageGroups(rows, streamKey, options);
}

/** Like `averageTimes`, within each scan of each input. */
export function averageScans(rows: Rows, options: TimeAverageOptions): Rows {
  return averageGroups(rows, (header, setUp) => [header.input, header.scan, ...streamKey(header, setUp)], options);
}

type KeyOf = (header: RowHeader, setUp: number) => Key;

function streamKey({ source, beam, ifNumber, pol, polarisation }: RowHeader, setUp: number): Key {
  return [source, beam, ifNumber, pol, polarisation, setUp];
}

function averageGroups(rows: Rows, keyOf: KeyOf, options: TimeAverageOptions): Rows {
  const { weighting, mask, warn } = options;
  const grouping = groupingOf(rows.length, keyOf, options);
  const { groups, means } =
    options.atOnce && weighting !== "median" && !options.align && !options.mergeSetUps
      ? meansInOnePass(rows, grouping, { weighting, mask, warn })
      : { groups: grouping.sort((index) => grouping.groupOf(rows.header(index))), means: [] };
  const membersOf = (group: number): Rows => {
    const picked = pickRows(rows, groups.members(group));
    const members = options.align ? inFrameOfFirst(picked) : picked;
    const uniform = options.mergeSetUps ? inCoarsestChannels(members, options.warn) : members;
    return options.align ? alignedToFirst(uniform, options.warn) : uniform;
  };
  return {
    length: groups.length,
    header: (group) => ({ ...membersOf(group).header(0), cycle: 0, fits: [] }),
    row(group, storage): Row {
      const average = means[group] ?? averageOf(membersOf(group), options, storage);
      return { ...average, header: { ...average.header, cycle: 0 } };
    },
  };
}

function groupingOf(count: number, keyOf: KeyOf, options: TimeAverageOptions): Grouping {
  const [streams, groups] = [new KeyTable(), new KeyTable()];
  const setUpOf = setUpNumbers();
  return {
    groupOf(header): number {
      const known = groups.size;
      const group = groups.add(keyOf(header, options.mergeSetUps ? 0 : setUpOf(header.axis)));
      if (group === known) streams.add(keyOf(header, 0));
      return group;
    },
    sort(groupAt): Members {
      const sorted = groupByNumber(count, groupAt);
      if (groups.size > streams.size) {
        options.warn(
          "Spectra of one source and IF differ in the number or width of their channels, so each set-up is averaged " +
            "apart. Use averageall=yes to average them in the coarsest channels.",
        );
      }
      return sorted;
    },
  };
}

/** The average of all of `members`, which have one count of channels. */
export function averageOf(members: Rows, { weighting, mask, warn }: TimeAverageOptions, storage?: Float32Array): Row {
  const inspect = agreementWith(members.header(0), warn);
  return weighting === "median"
    ? medianOfRows(members, { inspect })
    : meanOfRows(members, { weighting, mask, inspect, warn }, storage);
}

function inCoarsestChannels(members: Rows, warn: Warn): Rows {
  let { axis, resolutionHz } = members.header(0);
  let uniform = true;
  for (const header of eachHeader(members)) {
    if (sameSetUp(axis, header.axis)) continue;
    uniform = false;
    if (Math.abs(header.axis.stepHz) > Math.abs(axis.stepHz)) ({ axis, resolutionHz } = header);
  }
  if (uniform) return members;
  const regrid = (row: Row): Row => {
    if (row.header.axis.frame !== axis.frame) warn("averageall matches frequencies that are in different frames.");
    const binned = binOntoAxis(row, axis);
    if (isBlank(binned.data) && !isBlank(row.data)) {
      warn(`averageall leaves out spectra of IF ${row.header.ifNumber} that lie outside the coarsest set-up's band.`);
    }
    return { ...binned, header: { ...binned.header, resolutionHz } };
  };
  return mapRows(members, regrid, (header) => ({ ...header, axis, resolutionHz }));
}
