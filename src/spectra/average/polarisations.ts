/** The average of the two parallel-hand products, which is Stokes I. */
import { SaltError } from "../../errors.ts";
import { type Groups, groupBy, KeyTable, setUpNumbers } from "../groups.ts";
import type { Polarisation, Row, RowHeader } from "../row.ts";
import { pickRows, type Rows, type Warn } from "../rows.ts";
import { integrationKey } from "../switching.ts";
import { agreementWith } from "./agreement.ts";
import { meanOfRows } from "./mean.ts";
import type { VarianceMask, Weighting } from "./weights.ts";

interface PolarisationAverageOptions {
  readonly weighting: Weighting;
  readonly mask?: VarianceMask;
  /** The rows are averages over all times, so partners need not bear the same scan number. */
  readonly acrossScans?: boolean;
  readonly warn: Warn;
}

const FEEDS: Partial<Record<Polarisation, string>> = {
  XX: "linear",
  YY: "linear",
  RR: "circular",
  LL: "circular",
  I: "I",
};

/** One row for each integration. Cross products and Stokes Q, U and V are dropped; a lone hand passes unchanged. */
export function averagePolarisations(rows: Rows, options: PolarisationAverageOptions): Rows {
  const { weighting, mask, warn } = options;
  const groups = planPairs(rows, options);
  const stokesI = (header: RowHeader): RowHeader => ({ ...header, pol: 0, polarisation: "I", fits: [] });
  const average = (members: Rows, storage?: Float32Array): Row => {
    const agree = agreementWith(members.header(0), warn);
    let blanks = 0;
    const inspect = (header: RowHeader, blank: boolean): void => {
      agree(header);
      if (blank) blanks++;
    };
    const mean = meanOfRows(members, { weighting, mask, inspect, keepAll: true, warn }, storage);
    if (blanks > 0 && mean.header.averaged?.weight) {
      warn("Where one polarisation is wholly blank, the spectrum labelled Stokes I is the other alone.");
    }
    return { ...mean, header: stokesI(mean.header) };
  };
  return {
    length: groups.length,
    header(group): RowHeader {
      const members = groups.members(group);
      return members.length > 1 ? stokesI(rows.header(members[0])) : rows.header(members[0]);
    },
    row(group, storage): Row {
      const members = groups.members(group);
      if (members.length > 1) return average(pickRows(rows, members), storage);
      const row = rows.row(members[0], storage);
      const { polarisation } = row.header;
      if (polarisation !== "I") warn(`Spectra of polarisation ${polarisation} that have no partner stay as they are.`);
      return row;
    },
  };
}

function planPairs(rows: Rows, { acrossScans, warn }: PolarisationAverageOptions): Groups {
  const setUpOf = setUpNumbers();
  const dropped = new Set<string>();
  const products = new KeyTable();
  const timesSeen = new Uint32Array(rows.length);
  const groups = groupBy(rows.length, (index) => {
    const header = rows.header(index);
    const feed = header.polarisation === "unknown" && header.pol < 2 ? "unknown" : FEEDS[header.polarisation];
    if (!feed) {
      dropped.add(header.polarisation === "unknown" ? `polarisation ${header.pol}` : header.polarisation);
      return undefined;
    }
    const when = acrossScans ? [] : integrationKey(header);
    const key = [header.source, header.beam, header.ifNumber, setUpOf(header.axis), feed, ...when];
    // Where labels repeat, the nth row of one hand goes with the nth of the other.
    return [...key, timesSeen[products.add([...key, header.pol])]++];
  });

  const names = [...dropped].join(", ");
  if (groups.length === 0) {
    throw new SaltError(`polaverage needs XX and YY, or RR and LL, but the spectra are ${names}. Check pollist.`);
  }
  if (names) warn(`polaverage gives Stokes I, so it leaves out ${names}.`);
  return groups;
}
