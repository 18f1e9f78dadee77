/** The columns of ringline's SDFITS, and what a row's header puts in them. */
import type { ColumnSpec, ColumnType } from "../../fits/columns.ts";
import type { RowHeader } from "../../spectra/row.ts";
import { DIRECTION_CODES, formatDate, frameCode, stokesCode, veldefCode } from "../spectral-codes.ts";
import { fitsText, viewText } from "../stored-header.ts";
import { repeating } from "./repeating.ts";

export const TABLE_NAME = "SINGLE DISH";
/** Raise it when an older reader would misread a new file. */
export const FORMAT_VERSION = 1;

export type Value = string | number;

/** Columns that say one thing together, and so are copied from the input or written anew together. */
export interface ModelledColumns {
  readonly names: readonly string[];
  readonly values: (header: RowHeader) => readonly Value[];
}

/** Name, format and unit, in GBTIDL's order. DATA must be the seventh, which TDIM7 and TUNIT7 describe. */
const GREEN_BANK = `OBJECT 32A; BANDWID D Hz; DATE-OBS 22A; DURATION D s; EXPOSURE D s; TSYS D K; DATA E; TDIM7 16A;
  TUNIT7 6A; CTYPE1 8A; CRVAL1 D Hz; CRPIX1 D; CDELT1 D Hz; CTYPE2 4A; CRVAL2 D deg; CTYPE3 4A; CRVAL3 D deg; CRVAL4 I;
  OBSERVER 32A; OBSID 32A; SCAN J; OBSMODE 32A; FRONTEND 16A; TCAL D K; VELDEF 8A; VFRAME D m/s; RVSYS D m/s;
  OBSFREQ D Hz; LST D s; AZIMUTH D deg; ELEVATIO D deg; TAMBIENT D K; PRESSURE D mmHg; HUMIDITY D; RESTFREQ D Hz;
  DOPFREQ D Hz; FREQRES D Hz; EQUINOX D; RADESYS 8A; TRGTLONG D deg; TRGTLAT D deg; SAMPLER 8A; FEED I; SRFEED I;
  FEEDXOFF D deg; FEEDEOFF D deg; SUBREF_STATE I; SIDEBAND A; PROCSEQN I; PROCSIZE I; PROCSCAN 16A; PROCTYPE 16A;
  LASTON J; LASTOFF J; TIMESTAMP 22A; QD_XEL D deg; QD_EL D deg; QD_BAD I; QD_METHOD A; VELOCITY D m/s; FOFFREF1 D Hz;
  ZEROCHAN E; ADCSAMPF D; VSPDELT D; VSPRVAL D; VSPRPIX D; SIG A; CAL A; CALTYPE 8A; TWARM E K; TCOLD E K;
  CALPOSITION 16A; BACKEND 32A; PROJID 32A; TELESCOP 32A; SITELONG D deg; SITELAT D deg; SITEELEV D m; IFNUM I; PLNUM I;
  FDNUM I; INT J; NSAVE J`;
const OWN = `PARANGLE D deg; RL_INPUT J; RL_MJD D d; RL_POL 7A; RL_VIEW 23A; RL_VELDEF 15A; RL_SWITCHED A;
  RL_WEIGHTING 8A; RL_WEIGHT D; RL_NAVG D`;

/** The columns that every table has. */
export function standardColumns(): ColumnSpec[] {
  return `${GREEN_BANK};${OWN}`.split(";").map((item) => {
    const [name, form, unit] = item.trim().split(" ");
    return { name, type: form.slice(-1) as ColumnType, repeat: Number(form.slice(0, -1) || 1), unit };
  });
}

const UNKNOWN = Number.NaN;
const dateText = repeating(formatDate);
const timestamp = repeating((mjd: number) => dateText(mjd).slice(0, 19).replace(/[-T]/g, "_"));
const letter = (truth: boolean): string => (truth ? "T" : "F");
const one = (name: string, value: (header: RowHeader) => Value): ModelledColumns => ({
  names: [name],
  values: (header) => [value(header)],
});

/** Text whose length has no bound, so that its columns are as wide as the longest needs. */
export const FREE_TEXT: Readonly<Record<string, (header: RowHeader) => string>> = {
  OBJECT: (header) => header.source,
  TELESCOP: (header) => header.telescope,
  TUNIT7: ({ fluxUnit }) => (fluxUnit === "K" ? "Ta" : fluxUnit),
  OBSMODE: ({ switching }) => switching?.mode ?? "Unknown:NONE:TPNOCAL",
  PROCSCAN: ({ switching }) => switching?.role || "Unknown",
  RL_WEIGHTING: ({ averaged }) => averaged?.weighting ?? "",
  RL_FITS: ({ fits }) => fitsText(fits),
};

export const MODELLED: readonly ModelledColumns[] = [
  ...Object.entries(FREE_TEXT).map(([name, text]) => one(name, text)),
  one("SCAN", (header) => header.scan),
  one("INT", (header) => header.cycle),
  one("FDNUM", (header) => header.beam),
  one("IFNUM", (header) => header.ifNumber),
  one("PLNUM", (header) => header.pol),
  one("CRVAL4", (header) => stokesCode(header.polarisation)),
  one("DATE-OBS", (header) => dateText(header.timeMjd)),
  one("AZIMUTH", (header) => header.azimuthDeg),
  one("ELEVATIO", (header) => header.elevationDeg),
  one("PARANGLE", (header) => header.parallacticDeg),
  one("TDIM7", ({ axis }) => `(${axis.channels},1,1,1)`),
  one("BANDWID", ({ axis }) => axis.channels * Math.abs(axis.stepHz)),
  one("CTYPE1", ({ axis }) => `FREQ-${frameCode(axis.frame)}`),
  one("CRVAL1", ({ axis }) => axis.referenceHz),
  one("CRPIX1", ({ axis }) => axis.referenceChannel + 1),
  one("CDELT1", ({ axis }) => axis.stepHz),
  one("FREQRES", (header) => header.resolutionHz),
  one("RESTFREQ", (header) => header.restFrequencyHz || 0),
  one("TSYS", (header) => header.tsys),
  one("TCAL", (header) => header.tcal),
  one("EXPOSURE", (header) => header.exposureS),
  one("DURATION", (header) => header.durationS),
  one("PROCSEQN", ({ switching }) => switching?.step ?? 1),
  one("PROCSIZE", ({ switching }) => switching?.steps ?? 1),
  one("CAL", ({ switching }) => letter(switching?.diodeOn ?? false)),
  one("SIG", ({ switching }) => letter(switching?.signalPhase ?? true)),
  { names: ["FEEDXOFF", "FEEDEOFF"], values: ({ switching }) => [switching?.feedOffsetDeg ?? 0, 0] },
  {
    names: ["SITELONG", "SITELAT", "SITEELEV"],
    values: ({ site }) => (site ? [site.longitudeDeg, site.latitudeDeg, site.heightM] : [UNKNOWN, UNKNOWN, UNKNOWN]),
  },
  {
    names: ["CRVAL2", "CRVAL3", "CTYPE2", "CTYPE3", "RADESYS", "EQUINOX"],
    values: ({ direction }) => [
      direction?.longitudeDeg ?? UNKNOWN,
      direction?.latitudeDeg ?? UNKNOWN,
      ...DIRECTION_CODES[direction?.system ?? "J2000"],
    ],
  },
  {
    // VELDEF says what the other two mean, so it follows them and not the view.
    names: ["VELDEF", "VELOCITY", "VFRAME"],
    values: ({ velocities: given, view, axis }) =>
      given
        ? [veldefCode(given.doppler, given.frame), given.sourceMs, given.frameMs]
        : [veldefCode(view.doppler, axis.frame), 0, 0],
  },
  one("RL_INPUT", (header) => header.input),
  one("RL_MJD", (header) => header.timeMjd),
  one("RL_POL", (header) => header.polarisation),
  one("RL_VIEW", (header) => viewText(header.view)),
  one("RL_VELDEF", ({ velocities }) => (velocities ? `${velocities.frame} ${velocities.doppler}` : "")),
  one("RL_SWITCHED", ({ switching }) => letter(switching !== undefined)),
  one("RL_WEIGHT", ({ averaged }) => averaged?.weight ?? UNKNOWN),
  one("RL_NAVG", ({ averaged }) => averaged?.rowCount ?? UNKNOWN),
];

/** What GBTIDL needs in the other Green Bank columns when the input has none. The rest stay blank. */
export const STAND_INS: Readonly<Record<string, (header: RowHeader) => Value>> = {
  OBSFREQ: ({ axis }) => axis.referenceHz,
  DOPFREQ: (header) => header.restFrequencyHz || 0,
  TRGTLONG: ({ direction }) => direction?.longitudeDeg ?? UNKNOWN,
  TRGTLAT: ({ direction }) => direction?.latitudeDeg ?? UNKNOWN,
  FEED: (header) => header.beam + 1,
  SIDEBAND: ({ axis }) => (axis.stepHz < 0 ? "L" : "U"),
  TIMESTAMP: (header) => timestamp(header.timeMjd),
  RVSYS: () => 0,
  SUBREF_STATE: () => 1,
  QD_BAD: () => -1,
  NSAVE: () => -1,
};

const MODELLED_NAMES = new Set(["DATA", "FLAGS", "RL_COVERAGE", ...MODELLED.flatMap(({ names }) => names)]);

export function isModelled(name: string): boolean {
  return MODELLED_NAMES.has(name.toUpperCase());
}
