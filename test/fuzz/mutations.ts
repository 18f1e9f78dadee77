/** Ways to damage a file. Most know enough of its format to get past the first checks. */
import { gunzipSync, gzipSync } from "node:zlib";
import { parseColumns } from "../../src/fits/columns.ts";
import { listHdus } from "../../src/fits/hdu.ts";
import { Random } from "../../src/numeric/random.ts";
import { inMemory } from "../support/fits-files.ts";

export class Dice extends Random {
  below(count: number) {
    return Math.floor(this.uniform(0, count));
  }

  pick<T>(choices: readonly T[]) {
    return choices[this.below(choices.length)];
  }
}

/** A file is a string here, with one character for each byte. */
type Mutation = (file: string, dice: Dice) => string;

const words = (text: string) => text.trim().split(/\s+/);
const INTEGERS = [0, 1, 2, 3, 8, 64, 255, 999, 2 ** 16, 2 ** 24, 2 ** 28 - 1, 2 ** 31 - 1, -1, -2, -(2 ** 31)];
const REALS = [...INTEGERS, 0.5, 90, 1e-30, 1e30, -1e30, 1e-320, 1e308, Number.NaN, Infinity, -Infinity];
const NUMBERS = [...REALS.map(String), ...words("1E999 -0 9007199254740993 1D3 0x10 1,5 INDEF null")];
const MARKS = [..."\"'\\#,;:|=~*@&!%/()[]{}<> \t\n\r\0\x1b\xa0\xff", "\xef\xbb\xbf", "\xe2\x80\xa8", "---", "\n\n"];
const NAMES = words("__proto__ constructor toString length");
const CARD_VALUES = words(`
  T F '' 'A '1QD' '1PE' '0A' '0E' '9999999999E' '(0)' '(2,2,2,2)' '(99999,99999)' 'TABLE' 'IMAGE' 'BINTABLE' 'STOKES'
  'VRAD' 'FREQ-XYZ' 'RA---SIN' 'GZIP_2' 'NOCOMPRESS' '0000-00-00' '9999-12-31' '[0:0,9:1]' '__proto__' (1,2)`);
const KEYWORDS = words(`
  BSCALE BZERO BLANK PCOUNT GCOUNT GROUPS THEAP TSCAL1 TZERO1 TNULL1 TDIM1 TDIM7 ZBLANK ZSCALE ZTILE3 ZIMAGE CONTINUE
  HIERARCH END EXTVER CD1_1 PC1_1 CRPIX99 VELREF RESTFREQ EQUINOX CTYPE2 RLINPUTS RLROWS DATASUM CHECKSUM`);
/** Letters of TFORM by the bytes that a value takes, so that a column can change its type and keep its width. */
const FORMS = { 1: ["A", "B", "L"], 2: ["I"], 4: ["J", "E"], 8: ["K", "D", "C"] };
const NUMBER = /-?\d+(\.\d*)?(e[-+]?\d+)?/gi;
const CARD = /[A-Z][A-Z0-9_ -]{7}= [ -~]{70}/g;
/** Long enough to show a parser whose time grows with the square of a line, and within every limit on lines. */
const STRETCH = 90_000;
const MAX_BYTES = 1_000_000;

const splice = (file: string, at: number, cut: number, put: string) => file.slice(0, at) + put + file.slice(at + cut);
const overwrite = (file: string, at: number, put: string) => splice(file, at, put.length, put);

/** Changes one match of `pattern`, if there is any. */
function atMatch(pattern: RegExp, change: (found: string, dice: Dice, all: string[]) => string): Mutation {
  return (file, dice) => {
    const matches = [...file.matchAll(pattern)];
    const match = dice.pick(matches);
    const all = matches.map(([found]) => found);
    return match ? splice(file, match.index, match[0].length, change(match[0], dice, all)) : file;
  };
}

/** A place near content, since most of a binary file is padding. */
function telling(file: string, dice: Dice) {
  for (let tries = 0; ; tries++) {
    const at = dice.below(file.length);
    if (tries === 200 || !"\0 ?\x80".includes(file[at])) return Math.max(0, at - dice.below(4));
  }
}

function otherNumber(found: string, dice: Dice) {
  const near = [Number(found) + 1, Number(found) - 1, -Number(found), 2 * Number(found), 1000 * Number(found)];
  return dice.pick(dice.below(3) ? NUMBERS : near.map(String)).toUpperCase();
}

function encoded(value: number, kind: string, little = false) {
  const bytes = Buffer.alloc(8);
  if (kind === "D") bytes.writeDoubleBE(value);
  else if (kind === "E") bytes.writeFloatBE(value);
  else bytes.writeInt32BE(value | 0);
  const part = kind === "I" ? bytes.subarray(2, 4) : bytes.subarray(0, kind === "D" ? 8 : 4);
  return (little ? part.reverse() : part).toString("latin1");
}

const atCard = (change: Parameters<typeof atMatch>[1], pattern = CARD) =>
  atMatch(pattern, (...found) =>
    change(...found)
      .padEnd(80)
      .slice(0, 80),
  );

function retyped(card: string, dice: Dice) {
  const [, count, letter] = /'(\d*)(\w)/.exec(card) ?? [];
  const sizes = Object.entries(FORMS);
  const width = Number(count || 1) * Number(sizes.find(([, letters]) => letters.includes(letter))?.[0]);
  const forms = sizes.flatMap(([size, letters]) => letters.map((each) => `${width / Number(size)}${each}`));
  const others = [`${8 * width}X`, ...(width === 8 ? ["1PE", "1PA", "1PB"] : [])];
  return `${card.slice(0, 10)}'${dice.pick([...forms.filter((form) => !form.includes(".")), ...others])}'`;
}

/** An extreme value in one column of a binary table, in one row or in all. */
const cell: Mutation = (file, dice) => {
  const bytes = Buffer.from(file, "latin1");
  try {
    const { header, dataStart, shape } = dice.pick(
      listHdus(inMemory(bytes)).filter((hdu) => hdu.header.has("TFIELDS")),
    );
    const { type, heap, offset, width } = dice.pick(parseColumns("", header));
    const text = dice.pick([...NUMBERS, ...CARD_VALUES, ...NAMES]).replaceAll("'", "");
    const put = type === "A" ? text.padEnd(width) : encoded(dice.pick(REALS), heap ? "J" : type);
    const within = heap ? 4 * dice.below(2) : 0;
    const rows = dice.below(2) ? [dice.below(shape[1])] : Array(shape[1]).keys();
    for (const row of rows) bytes.write(put.slice(0, width), dataStart + row * shape[0] + offset + within, "latin1");
  } catch {
    // It has no table, or an earlier mutation has spoilt that.
  }
  return bytes.toString("latin1");
};

/** Small integers of 32 bits, in either byte order, are the counts, lengths and offsets of a binary format. */
const count: Mutation = (file, dice) => {
  const little = dice.below(2) === 1;
  const change = (found: string) => {
    const value = Buffer.from(found, "latin1")[little ? "readInt32LE" : "readInt32BE"]();
    return encoded(dice.pick(dice.below(2) ? INTEGERS : [value - 1, value + 1, 2 * value]), "J", little);
  };
  return atMatch(little ? /[^\0].\0\0/gs : /\0\0.[^\0]/gs, change)(file, dice);
};

const cut: Mutation = (file, dice) => file.slice(0, dice.below(2) ? dice.below(file.length) : telling(file, dice));
const byte: Mutation = (file, dice) => overwrite(file, telling(file, dice), String.fromCharCode(dice.below(256)));
const real: Mutation = (file, dice) =>
  overwrite(file, telling(file, dice), encoded(dice.pick(REALS), dice.pick(["D", "E", "J"]), dice.below(2) === 1));
const copy: Mutation = (file, dice) =>
  overwrite(file, telling(file, dice), file.slice(telling(file, dice)).slice(0, 1 + dice.below(64)));
const stretch: Mutation = (file, dice) => {
  const at = dice.below(file.length);
  const piece = dice.pick([file[at], " ", dice.pick(MARKS), file.slice(at, at + 1 + dice.below(6))]) || "1";
  return splice(file, at, 0, piece.repeat(dice.pick([40, 3000, STRETCH, STRETCH]) / piece.length) + dice.pick(MARKS));
};
const numberInPlace = atMatch(NUMBER, (found, dice) =>
  otherNumber(found, dice).padStart(found.length).slice(0, found.length),
);

const BINARY: Mutation[] = [cut, byte, byte, real, real, copy, count, count, count, count, numberInPlace];
const CARDS: Mutation[] = [
  atCard((card, dice) => card.slice(0, 10) + otherNumber(card.slice(10, 30), dice), /[A-Z][\w -]{7}= +-?\d.{50}/g),
  atCard((card, dice) => card.slice(0, 10) + dice.pick([...CARD_VALUES, ...NUMBERS, ""])),
  atCard((card, dice, all) => card.slice(0, 10) + dice.pick(all).slice(10)),
  atCard((card, dice, all) => dice.pick(all).slice(0, 10) + card.slice(10)),
  atCard((_, dice) => `${dice.pick(KEYWORDS).padEnd(8)}= ${dice.pick(dice.below(3) ? NUMBERS : CARD_VALUES)}`),
  atCard(() => ""),
];
const TABLES: Mutation[] = [
  ...[cell, cell, cell, cell, atCard(retyped, /TFORM\d.{74}/g)],
  atCard((card, dice, all) => card.slice(0, 10) + dice.pick(all).slice(10), /TTYPE\d.{74}/g),
];
const TEXT: Mutation[] = [
  ...[cut, byte, copy, atMatch(NUMBER, otherNumber), atMatch(NUMBER, otherNumber), atMatch(NUMBER, otherNumber)],
  atMatch(/[a-z_]+/gi, (_, dice, all) => dice.pick(dice.below(2) ? all : NAMES)),
  atMatch(/^.*\n/gm, (line, dice, all) => dice.pick(["", dice.pick(all), line + line, line.repeat(300)])),
  (file, dice) => splice(file, dice.below(file.length), dice.below(3), dice.pick(MARKS)),
  (file, dice) => splice(file, dice.below(file.length), dice.below(40), ""),
  ...[stretch, stretch, stretch],
  atMatch(NUMBER, (found, dice) => {
    const [[open, close], depth] = [dice.pick(["()", "[]", "{}", "- "]), dice.pick([3, 200, STRETCH / 2])];
    return open.repeat(depth) + found + close.repeat(depth);
  }),
];

function mutationsFor(file: string) {
  if (!file.startsWith("SIMPLE")) return file.includes("\0") ? BINARY : TEXT;
  return [...BINARY, ...CARDS, ...CARDS, ...(file.includes("TFIELDS") ? [...TABLES, ...TABLES] : [])];
}

/** One to three mutations. A gzip file is damaged inside or outside. */
export function mutate(bytes: Buffer, dice: Dice): Buffer {
  if (bytes[0] === 0x1f && bytes[1] === 0x8b && dice.below(3) === 0) return gzipSync(mutate(gunzipSync(bytes), dice));
  let file = bytes.toString("latin1");
  const mutations = mutationsFor(file);
  for (let left = dice.pick([1, 1, 2, 3]); left > 0; left--)
    file = dice.pick(mutations)(file, dice).slice(0, MAX_BYTES);
  return Buffer.from(file, "latin1");
}
