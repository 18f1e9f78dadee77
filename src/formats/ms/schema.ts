/** The columns of a MeasurementSet, version 2: all that are required, and the optional ones that ringline fills. */
import type { ColumnPlan } from "../casacore/write-table.ts";
import { EXTRA_COLUMN } from "../table-spectra/table-extras.ts";
import { FREQUENCY_FRAMES, measureKeywords } from "../table-spectra/table-measures.ts";

const [INT, BOOL, TEXT] = (["Int", "Bool", "String"] as const).map((type) => ({ type }));
const TEXTS: ColumnPlan = { type: "String", axes: 1 };
const FLOATS: ColumnPlan = { type: "float", axes: 1 };
const JONES: ColumnPlan = { type: "Complex", axes: 2 };
const quantity = (unit: string): ColumnPlan => ({ type: "double", keywords: { QuantumUnits: [unit] } });
const measured = (...given: Parameters<typeof measureKeywords>): ColumnPlan => ({
  type: "double",
  keywords: measureKeywords(...given),
});
const [SECONDS, HERTZ, KELVINS] = ["s", "Hz", "K"].map(quantity);
const EPOCH = measured("epoch", ["s"], "UTC");
const POSITION = { ...measured("position", ["m", "m", "m"], "ITRF"), shape: [3] };
const DIRECTION = measured("direction", ["rad", "rad"], "J2000");
/** A polynomial in time. */
const TRACK = { ...DIRECTION, axes: 2 };
const FREQUENCY = measured("frequency", ["Hz"], {
  VarRefCol: "MEAS_FREQ_REF",
  TabRefTypes: FREQUENCY_FRAMES,
  TabRefCodes: { type: "uInt", shape: [FREQUENCY_FRAMES.length], values: FREQUENCY_FRAMES.map((_, code) => code) },
});

export const MAIN = {
  UVW: { ...measured("uvw", ["m", "m", "m"], "ITRF"), shape: [3] },
  FLAG: { ...BOOL, axes: 2 },
  FLAG_CATEGORY: { ...BOOL, axes: 3, keywords: { CATEGORY: [] } },
  ...{ WEIGHT: FLOATS, SIGMA: FLOATS },
  ...{ ANTENNA1: INT, ANTENNA2: INT, ARRAY_ID: INT, DATA_DESC_ID: INT, EXPOSURE: SECONDS, FEED1: INT, FEED2: INT },
  ...{ FIELD_ID: INT, FLAG_ROW: BOOL, INTERVAL: SECONDS, OBSERVATION_ID: INT, PROCESSOR_ID: INT, SCAN_NUMBER: INT },
  ...{ STATE_ID: INT, TIME: EPOCH, TIME_CENTROID: EPOCH },
  FLOAT_DATA: { type: "float", axes: 2 },
  [EXTRA_COLUMN]: TEXTS,
} as const;

export const SUBTABLES = {
  ANTENNA: {
    ...{ OFFSET: POSITION, POSITION, TYPE: TEXT, DISH_DIAMETER: quantity("m"), FLAG_ROW: BOOL, MOUNT: TEXT },
    ...{ NAME: TEXT, STATION: TEXT },
  },
  DATA_DESCRIPTION: { FLAG_ROW: BOOL, POLARIZATION_ID: INT, SPECTRAL_WINDOW_ID: INT },
  FEED: {
    ...{ POSITION, BEAM_OFFSET: TRACK, POLARIZATION_TYPE: TEXTS, POL_RESPONSE: JONES },
    ...{ RECEPTOR_ANGLE: { ...quantity("rad"), axes: 1 }, ANTENNA_ID: INT, BEAM_ID: INT, FEED_ID: INT },
    ...{ INTERVAL: SECONDS, NUM_RECEPTORS: INT, SPECTRAL_WINDOW_ID: INT, TIME: EPOCH },
  },
  FLAG_CMD: {
    ...{ APPLIED: BOOL, COMMAND: TEXT, INTERVAL: SECONDS, LEVEL: INT, REASON: TEXT, SEVERITY: INT, TIME: EPOCH },
    TYPE: TEXT,
  },
  FIELD: {
    ...{ DELAY_DIR: TRACK, PHASE_DIR: TRACK, REFERENCE_DIR: TRACK, CODE: TEXT, FLAG_ROW: BOOL, NAME: TEXT },
    ...{ NUM_POLY: INT, SOURCE_ID: INT, TIME: EPOCH },
  },
  HISTORY: {
    ...{ APP_PARAMS: TEXTS, CLI_COMMAND: TEXTS, APPLICATION: TEXT, MESSAGE: TEXT, OBJECT_ID: INT },
    ...{ OBSERVATION_ID: INT, ORIGIN: TEXT, PRIORITY: TEXT, TIME: EPOCH },
  },
  OBSERVATION: {
    ...{ TIME_RANGE: { ...EPOCH, shape: [2] }, LOG: TEXTS, SCHEDULE: TEXTS, FLAG_ROW: BOOL, OBSERVER: TEXT },
    ...{ PROJECT: TEXT, RELEASE_DATE: EPOCH, SCHEDULE_TYPE: TEXT, TELESCOPE_NAME: TEXT },
  },
  POINTING: {
    ...{ DIRECTION: TRACK, ANTENNA_ID: INT, INTERVAL: SECONDS, NAME: TEXT, NUM_POLY: INT },
    ...{ TARGET: { ...DIRECTION, axes: -1 }, TIME: EPOCH, TIME_ORIGIN: EPOCH, TRACKING: BOOL },
    ENCODER: { ...measured("direction", ["rad", "rad"], "AZELGEO"), shape: [2] },
  },
  POLARIZATION: { CORR_TYPE: { ...INT, axes: 1 }, CORR_PRODUCT: { ...INT, axes: 2 }, FLAG_ROW: BOOL, NUM_CORR: INT },
  PROCESSOR: { FLAG_ROW: BOOL, MODE_ID: INT, TYPE: TEXT, TYPE_ID: INT, SUB_TYPE: TEXT },
  SOURCE: {
    ...{ DIRECTION: { ...DIRECTION, shape: [2] }, PROPER_MOTION: { ...quantity("rad/s"), shape: [2] } },
    ...{ CALIBRATION_GROUP: INT, CODE: TEXT, INTERVAL: SECONDS, NAME: TEXT, NUM_LINES: INT, SOURCE_ID: INT },
    ...{ SPECTRAL_WINDOW_ID: INT, TIME: EPOCH, TRANSITION: TEXTS },
    REST_FREQUENCY: { ...measured("frequency", ["Hz"], "LSRK"), axes: 1 },
    SYSVEL: { ...measured("radialvelocity", ["m/s"], "LSRK"), axes: 1 },
  },
  SPECTRAL_WINDOW: {
    ...{ MEAS_FREQ_REF: INT, CHAN_FREQ: { ...FREQUENCY, axes: 1 }, REF_FREQUENCY: FREQUENCY },
    ...{ CHAN_WIDTH: { ...HERTZ, axes: 1 }, EFFECTIVE_BW: { ...HERTZ, axes: 1 }, RESOLUTION: { ...HERTZ, axes: 1 } },
    ...{ FLAG_ROW: BOOL, FREQ_GROUP: INT, FREQ_GROUP_NAME: TEXT, IF_CONV_CHAIN: INT, NAME: TEXT, NET_SIDEBAND: INT },
    ...{ NUM_CHAN: INT, TOTAL_BANDWIDTH: HERTZ },
  },
  STATE: { CAL: KELVINS, FLAG_ROW: BOOL, LOAD: KELVINS, OBS_MODE: TEXT, REF: BOOL, SIG: BOOL, SUB_SCAN: INT },
  SYSCAL: {
    ...{ ANTENNA_ID: INT, FEED_ID: INT, INTERVAL: SECONDS, SPECTRAL_WINDOW_ID: INT, TIME: EPOCH },
    ...{ TSYS: { ...KELVINS, ...FLOATS }, TCAL: { ...KELVINS, ...FLOATS } },
  },
} as const;
