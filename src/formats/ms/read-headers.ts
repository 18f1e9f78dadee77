/** The headers of the spectra in a row of a MeasurementSet, joined from its subtables. */
import { Header } from "../../fits/header.ts";
import { newHeader, type RowHeader, type Switching } from "../../spectra/row.ts";
import { SECONDS_PER_DAY } from "../../spectra/units.ts";
import { keywordText } from "../casacore/keywords.ts";
import type { Column, Table } from "../casacore/read-table.ts";
import { RecentlyUsed } from "../open-files.ts";
import { geocentricSite } from "../sites.ts";
import { type Origin, type ReadContext, withCarried } from "../spectra-file.ts";
import { fluxUnitOf, positiveOrUnknown } from "../spectral-codes.ts";
import { EXTRA_COLUMN, extraReader } from "../table-spectra/table-extras.ts";
import { pairScans } from "../table-spectra/table-switching.ts";
import { type Aim, fieldAimReader, pointingReader } from "./pointing.ts";
import { countCycles, type RowIndex, telescopeOf } from "./row-index.ts";
import type { Setup } from "./setups.ts";
import { targetReader } from "./sources.ts";
import { type State, stateAt, switchingOfState } from "./states.ts";
import { temperatureReader } from "./temperatures.ts";

export interface Layout {
  readonly main: Table;
  readonly data: Column;
  readonly index: RowIndex;
  setupOf(id: number): Setup;
}

const MAX_CACHED_STATES = 1024;

/** `place` counts among the rows of the index. */
export function headersReader(
  { main, data, index, setupOf }: Layout,
  context: ReadContext,
): (place: number) => RowHeader[] {
  const { antenna, rows } = index;
  const number = (name: string, row: number): number => main.column(name).number(row);
  const [x, y, z] = main.subtable("ANTENNA").column("POSITION").array(antenna)?.values ?? [];
  const { keywords } = data.description;
  const common = {
    telescope: telescopeOf(main, antenna),
    site: geocentricSite(x, y, z),
    fluxUnit: fluxUnitOf(keywordText(keywords, "UNIT") || keywordText(keywords, "QuantumUnits")),
  };
  const fields = main.subtable("FIELD");
  const targetOf = targetReader(fields, main.optionalSubtable("SOURCE"));
  const aimOf = aimReader(main, fields, antenna, common.site, context);
  const temperaturesOf = temperatureReader(main.optionalSubtable("SYSCAL"), antenna);
  const { switchingAt, kindAt } = switchingReader(main, rows);
  const cycles = countCycles(main, rows, kindAt);
  const [extras, withExtra, origin] = [
    main.optionalColumn(EXTRA_COLUMN),
    extraReader(main.path),
    originOf(main, antenna),
  ];
  return (place) => {
    const row = rows[place];
    const [timeS, durationS, field, beam] = ["TIME", "INTERVAL", "FIELD_ID", "FEED1"].map((name) => number(name, row));
    const setup = setupOf(number("DATA_DESC_ID", row));
    const [target, aim] = [targetOf(field, setup.window), aimOf(field, timeS, durationS)];
    const [temperatures, texts] = [temperaturesOf(beam, setup, timeS), extras?.texts(row) ?? []];
    const [observation, scan, exposureS] = ["OBSERVATION_ID", "SCAN_NUMBER", "EXPOSURE"].map((name) =>
      number(name, row),
    );
    return setup.products.map(({ pol, polarisation, correlation }, at) => {
      const plain = Object.assign(newHeader({ axis: setup.axis }), common, target, aim, temperatures[at], {
        input: context.input + Math.max(0, observation),
        scan,
        cycle: cycles[place],
        beam,
        ifNumber: setup.window,
        pol,
        polarisation,
        timeMjd: positiveOrUnknown(timeS / SECONDS_PER_DAY),
        resolutionHz: setup.resolutionHz,
        exposureS,
        durationS,
        switching: switchingAt(row),
      });
      return withCarried(withExtra(plain, texts.length === setup.correlations ? texts[correlation] : ""), origin);
    });
  };
}

function aimReader(
  main: Table,
  fields: Table,
  antenna: number,
  site: RowHeader["site"],
  { usePointing = true }: ReadContext,
): (field: number, timeS: number, spanS: number) => Aim {
  const table = usePointing ? main.optionalSubtable("POINTING") : undefined;
  const [pointed, ofField] = [
    table?.rowCount ? pointingReader(table, antenna, site) : undefined,
    fieldAimReader(fields),
  ];
  const recent = new RecentlyUsed<number, Aim | null>(1);
  return (field, timeS, spanS) => recent.get(timeS, () => pointed?.(timeS, spanS) ?? null) ?? ofField(field, timeS);
}

/** Rows that are all plainly on the source are not switched. */
function switchingReader(
  main: Table,
  rows: Uint32Array,
): { switchingAt(row: number): Switching | undefined; kindAt(row: number): string } {
  const [states, ids, scans] = [main.subtable("STATE"), main.column("STATE_ID"), main.column("SCAN_NUMBER")];
  const recent = new RecentlyUsed<number, State>(MAX_CACHED_STATES);
  const stateOf = (row: number): State | undefined => {
    const id = ids.number(row);
    return id < 0 || states.rowCount === 0 ? undefined : recent.get(id, () => stateAt(states, id));
  };
  const isSwitched = rows.some((row) => {
    const state = stateOf(row);
    return state !== undefined && (state.phase !== "on" || state.diodeOn);
  });
  const hasOff = isSwitched && rows.some((row) => stateOf(row)?.phase === "off");
  const leads = pairScans(isSwitched ? rows.length : 0, (at) => [scans.number(rows[at]), stateOf(rows[at])?.phase]);
  return {
    switchingAt(row): Switching | undefined {
      const state = isSwitched ? stateOf(row) : undefined;
      return state && switchingOfState(state, leads(scans.number(row)), hasOff);
    },
    kindAt(row): string {
      const state = stateOf(row);
      return state ? `${state.phase ?? state.mode} ${state.diodeOn}` : "";
    },
  };
}

function originOf(main: Table, antenna: number): Origin {
  const observations = main.subtable("OBSERVATION");
  const text = (name: string): string => (observations.rowCount > 0 ? observations.column(name).text(0) : "");
  const keywords = Header.from({ OBSERVER: text("OBSERVER"), PROJID: text("PROJECT") });
  const diameterM = main.subtable("ANTENNA").column("DISH_DIAMETER").number(antenna);
  if (diameterM > 0 && Number.isFinite(diameterM)) keywords.set("DIAMETER", diameterM);
  return { columns: [], keywords, flagged: true };
}
