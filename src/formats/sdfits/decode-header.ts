/** Makes row headers from the fields of an SDFITS table, in either dialect. */
import { SaltFormatError } from "../../errors.ts";
import type { Column } from "../../fits/columns.ts";
import { damaged } from "../../fits/hdu.ts";
import { DEFAULT_VIEW, type RowHeader, type VelocityFrame } from "../../spectra/row.ts";
import { SECONDS_PER_DAY } from "../../spectra/units.ts";
import { geocentricSite, geodeticSite } from "../sites.ts";
import {
  directionOf,
  directionSystem,
  fluxUnitOf,
  frameOfCode,
  hertzPer,
  parseDate,
  parseVeldef,
  polarisationOfCode,
  positiveOrUnknown,
} from "../spectral-codes.ts";
import { parseFits, parseView } from "../stored-header.ts";
import type { Place } from "./data-cells.ts";
import { type Dialect, labelFields, sourceField, switchingField } from "./dialects.ts";
import { type Field, type Fields, parsed } from "./fields.ts";
import { repeating } from "./repeating.ts";

/** DATE-OBS is written to a hundredth of a second. */
const DATE_STEP_DAYS = 0.01 / SECONDS_PER_DAY;

export function headerDecoder(
  fields: Fields,
  dialect: Dialect,
  data: Column,
  firstInput: number,
): (place: Place) => RowHeader {
  const { path } = fields.table;
  const { scan, cycle, beam, ifNumber, pol } = labelFields(fields, dialect);
  const input = fields.index(0, "RL_INPUT");
  const [source, telescope] = [sourceField(fields, dialect), fields.text("TELESCOP")];
  const [site, time, direction] = [siteField(fields), timeField(fields), directionField(fields, dialect)];
  const [azimuth, elevation, parallactic] = ["AZIMUTH", "ELEVATIO", "PARANGLE"].map((name) => fields.number(name));
  const [polarisation, axisOf] = [polarisationField(fields, dialect), axisField(fields)];
  const [resolution, restFrequency] = [fields.number("FREQRES"), fields.number("RESTFREQ", "RESTFRQ")];
  const [view, velocities] = [viewField(fields), velocitiesField(fields)];
  const fluxUnit = fluxUnitField(fields, dialect, data);
  const [tsys, tcal] = [productField(fields, "TSYS"), productField(fields, "TCAL")];
  const [exposure, duration] = [fields.number("EXPOSURE"), fields.number("DURATION", "EXPOSURE")];
  const [switching, averaged] = [switchingField(fields, dialect), averagedField(fields)];
  const fits = parsed(fields.text("RL_FITS"), (text) => parseFits(text, path));

  return (place) => {
    const { row } = place;
    const axis = axisOf(place);
    return {
      input: firstInput + input(row),
      scan: scan(row),
      cycle: cycle(row),
      beam: beam(row),
      ifNumber: ifNumber(row),
      pol: pol(row) + place.product,
      polarisation: polarisation(place),
      source: source(row),
      telescope: telescope(row),
      site: site(row),
      timeMjd: time(row),
      direction: direction(row),
      azimuthDeg: azimuth(row),
      elevationDeg: elevation(row),
      parallacticDeg: parallactic(row),
      axis,
      resolutionHz: Math.abs(resolution(row) || axis.stepHz),
      restFrequencyHz: positiveOrUnknown(restFrequency(row)),
      view: view(row),
      velocities: velocities(row),
      fluxUnit: fluxUnit(row),
      tsys: tsys(place),
      tcal: tcal(place),
      exposureS: exposure(row),
      durationS: duration(row),
      switching: switching(row),
      averaged: averaged(row),
      fits: fits(row),
      carried: undefined,
    };
  };
}

function axisField(fields: Fields): (place: Place) => RowHeader["axis"] {
  const { table } = fields;
  const missing = ["CRVAL1", "CRPIX1", "CDELT1"].find((name) => !fields.has(name));
  if (missing) throw damaged(table.path, `it has no ${missing}, so its frequencies are not known`);
  const [value, pixel, step] = ["CRVAL1", "CRPIX1", "CDELT1"].map((name) => fields.number(name));
  const unitOf = (name: string): number | undefined => hertzPer(table.column(name)?.unit ?? fields.keyword("CUNIT1"));
  const [valueUnitHz = 1, stepUnitHz = 1] = [unitOf("CRVAL1"), unitOf("CDELT1")];
  const [type, specsys] = [fields.text("CTYPE1"), fields.text("SPECSYS")];
  const frame = repeating((type: string, specsys: string) => axisFrame(`${type || "FREQ"}/${specsys}`, table.path));
  return ({ row, channels }) => ({
    channels,
    referenceChannel: pixel(row) - 1,
    referenceHz: value(row) * valueUnitHz,
    stepHz: step(row) * stepUnitHz,
    frame: frame(type(row), specsys(row)),
  });
}

function axisFrame(typeAndSpecsys: string, path: string): VelocityFrame {
  const [type, specsys] = typeAndSpecsys.toUpperCase().split("/");
  const code = type.split(/-+/)[1] || specsys || "OBS";
  const frame = type.startsWith("FREQ") ? frameOfCode(code) : undefined;
  if (frame) return frame;
  throw new SaltFormatError(
    `${path} has the spectral axis ${`${type} ${specsys}`.trim()}, where frequencies in a known frame are needed. ` +
      "Export it with a frequency axis.",
  );
}

function polarisationField(fields: Fields, { stokesAxis }: Dialect): (place: Place) => RowHeader["polarisation"] {
  const [code, step] = [fields.number(`CRVAL${stokesAxis}`), fields.number(`CDELT${stokesAxis}`)];
  const name = fields.text("RL_POL");
  return ({ row, product }) => {
    const first = code(row);
    if (first) return polarisationOfCode(first + product * (step(row) || Math.sign(first)));
    const stored = name(row);
    return stored === "Plinear" || stored === "Pangle" ? stored : "unknown";
  };
}

/** That of a cross product is the geometric mean of its two hands'. */
function productField(fields: Fields, name: string): (place: Place) => number {
  const read = fields.numberFor(name);
  return ({ row, product, parallel }) =>
    product < parallel ? read(row, product) : Math.sqrt(read(row, 0) * read(row, 1));
}

function siteField(fields: Fields): Field<RowHeader["site"]> {
  const geodetic = fields.has("SITELONG");
  const names = geodetic ? ["SITELONG", "SITELAT", "SITEELEV"] : ["OBSGEO-X", "OBSGEO-Y", "OBSGEO-Z"];
  const [a, b, c] = names.map((name) => fields.number(name));
  return (row) => (geodetic ? geodeticSite : geocentricSite)(a(row), b(row), c(row));
}

function timeField(fields: Fields): Field<number> {
  const date = parsed(fields.text("DATE-OBS"), (text) => ({ mjd: parseDate(text), hasTime: text.includes(":") }));
  const [seconds, exact] = [fields.number("TIME"), fields.number("RL_MJD")];
  return (row) => {
    const { mjd, hasTime } = date(row);
    if (Math.abs(exact(row) - mjd) < DATE_STEP_DAYS) return exact(row);
    return hasTime ? mjd : mjd + seconds(row) / SECONDS_PER_DAY;
  };
}

function directionField(fields: Fields, { longitudeAxis }: Dialect): Field<RowHeader["direction"]> {
  const [type, radesys] = [fields.text(`CTYPE${longitudeAxis}`), fields.text("RADESYS", "RADECSYS")];
  const equinox = fields.number("EQUINOX", "EPOCH");
  const [longitude, latitude] = [fields.number(`CRVAL${longitudeAxis}`), fields.number(`CRVAL${longitudeAxis + 1}`)];
  const system = repeating(directionSystem);
  return (row) => directionOf(system(type(row), radesys(row), equinox(row)), longitude(row), latitude(row));
}

function viewField(fields: Fields): Field<RowHeader["view"]> {
  const stored = parsed(fields.text("RL_VIEW"), (text) => (text ? parseView(text, fields.table.path) : undefined));
  const recorded = parsed(fields.text("VELDEF"), (text) => {
    const { frame = DEFAULT_VIEW.frame, doppler = DEFAULT_VIEW.doppler } = parseVeldef(text);
    return { ...DEFAULT_VIEW, frame, doppler };
  });
  return (row) => stored(row) ?? recorded(row);
}

function velocitiesField(fields: Fields): Field<RowHeader["velocities"]> {
  const [source, frameVelocity] = [fields.number("VELOCITY"), fields.number("VFRAME")];
  const stored = (text: string): ReturnType<typeof parseVeldef> =>
    text ? parseView(`km/s ${text}`, fields.table.path) : {};
  const definition = fields.has("RL_VELDEF")
    ? parsed(fields.text("RL_VELDEF"), stored)
    : parsed(fields.text("VELDEF"), parseVeldef);
  return (row) => {
    const { frame, doppler } = definition(row);
    return frame && doppler && { frame, doppler, sourceMs: source(row), frameMs: frameVelocity(row) };
  };
}

/** The ATNF's writer hangs the unit on the column that holds the shape, and calls Mopra's kelvins janskys. */
function fluxUnitField(fields: Fields, { name }: Dialect, data: Column): Field<string> {
  const number = data.index + 1;
  if (name === "ATNF" && fields.keyword("TELESCOP") === "ATMOPRA") return () => "K";
  const fixed = data.unit ?? fields.table.column(`TDIM${number}`)?.unit ?? fields.keyword("BUNIT");
  const column = [`TUNIT${number}`, "TUNIT7"].find((each) => fields.table.column(each));
  return parsed(column ? fields.text(column) : () => "", (text) => fluxUnitOf(text || fixed));
}

function averagedField(fields: Fields): Field<RowHeader["averaged"]> {
  const [weighting, weight, count] = [
    fields.text("RL_WEIGHTING"),
    fields.number("RL_WEIGHT"),
    fields.number("RL_NAVG"),
  ];
  return (row) =>
    count(row) >= 0 ? { weighting: weighting(row), weight: weight(row), rowCount: count(row) } : undefined;
}
