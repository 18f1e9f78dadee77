/** The keywords of a table or column: named scalars, arrays, links to subtables, and further sets of keywords. */
import { damaged, type StreamReader, type StreamWriter } from "./stream.ts";
import { type Cell, countOf, type DataType, TYPES, typeOfCode } from "./values.ts";

export type Keyword =
  | ({ readonly type: DataType } & Cell<ArrayLike<number> | readonly string[]>)
  | { readonly type: "Table"; readonly path: string }
  | { readonly type: "Record"; readonly fields: Keywords };
export type Keywords = ReadonlyMap<string, Keyword>;

/** What a writer may give for a keyword. A bare number is a double. */
export type KeywordValue = Keyword | string | number | boolean | readonly string[];

interface Field {
  readonly name: string;
  readonly code: number;
  /** Those of a record whose structure is fixed. */
  readonly fields: readonly Field[];
}

const CODES = { Table: 12, Record: 25, Int64Array: 30 };
/** Added to the code of any other type, it gives that of its arrays. */
const ARRAY_OFFSET = 13;
const VARIABLE_STRUCTURE = 1;

export function keywordsOf(values: Readonly<Record<string, KeywordValue>>): Keywords {
  return new Map(Object.entries(values).map(([name, value]) => [name, keywordOf(value)]));
}

export function scalarKeyword(type: DataType, value: number): Keyword {
  return { type, shape: [], values: [value] };
}

function keywordOf(value: KeywordValue): Keyword {
  if (typeof value === "string") return { type: "String", shape: [], values: [value] };
  if (typeof value !== "object") return scalarKeyword(typeof value === "number" ? "double" : "Bool", Number(value));
  return "type" in value ? value : { type: "String", shape: [value.length], values: value };
}

/** Empty if the keyword is missing or is not text. */
export function keywordTexts(keywords: Keywords, name: string): string[] {
  return valuesOf(keywords.get(name)).filter((value) => typeof value === "string");
}

/** Empty if the keyword is missing or is not numeric. */
export function keywordNumbers(keywords: Keywords, name: string): number[] {
  return valuesOf(keywords.get(name)).filter((value) => typeof value === "number");
}

export function keywordText(keywords: Keywords, name: string): string {
  return keywordTexts(keywords, name)[0] ?? "";
}

export function keywordRecord(keywords: Keywords, name: string): Keywords {
  const keyword = keywords.get(name);
  return keyword?.type === "Record" ? keyword.fields : new Map();
}

function valuesOf(keyword: Keyword | undefined): (number | string)[] {
  return keyword && "values" in keyword ? Array.from<number | string>(keyword.values) : [];
}

export function readKeywords(stream: StreamReader): Keywords {
  return stream.object("TableRecord", () => {
    const fields = readFields(stream);
    stream.int();
    return readValues(stream, fields);
  });
}

function readFields(stream: StreamReader): Field[] {
  return stream.object("RecordDesc", (version) =>
    stream.list(stream.uint(), () => {
      const [name, code] = [stream.text(), stream.int()];
      const fields = code === CODES.Record ? readFields(stream) : [];
      if (elementType(code)) stream.shape();
      if (code === CODES.Table) stream.text();
      if (version > 1) stream.text();
      return { name, code, fields };
    }),
  );
}

function elementType(code: number): DataType | undefined {
  return code === CODES.Int64Array ? "Int64" : code < CODES.Record ? typeOfCode(code - ARRAY_OFFSET) : undefined;
}

function readValues(stream: StreamReader, fields: readonly Field[]): Keywords {
  return new Map(fields.map((field) => [field.name, readValue(stream, field)]));
}

function readValue(stream: StreamReader, { name, code, fields }: Field): Keyword {
  if (code === CODES.Table) return { type: "Table", path: stream.text() };
  if (code === CODES.Record) {
    return { type: "Record", fields: fields.length > 0 ? readValues(stream, fields) : readKeywords(stream) };
  }
  const type = typeOfCode(code) ?? elementType(code);
  if (!type) throw damaged(stream.path, `the keyword ${name} has no known type`);
  const values = (count: number): Cell["values"] =>
    type === "String" ? stream.list(count, () => stream.text()) : stream.numbers(type, count);
  if (typeOfCode(code)) return { type, shape: [], values: values(1) };
  return stream.object("Array", (version) => {
    const axes = stream.uint();
    if (version < 3) stream.numbers("Int", axes);
    const shape = Array.from(stream.numbers("uInt", axes));
    return { type, shape, values: values(stream.uint()) };
  });
}

export function writeKeywords(stream: StreamWriter, keywords: Keywords): void {
  stream.object("TableRecord", 1, () => {
    writeFields(stream, keywords);
    stream.ints(VARIABLE_STRUCTURE);
    for (const keyword of keywords.values()) writeValue(stream, keyword);
  });
}

function writeFields(stream: StreamWriter, keywords: Keywords): void {
  stream.object("RecordDesc", 2, () => {
    stream.ints(keywords.size);
    for (const [name, keyword] of keywords) {
      stream.text(name);
      if (keyword.type === "Table") stream.ints(CODES.Table).text("");
      else if (keyword.type === "Record") writeFields(stream.ints(CODES.Record), new Map());
      else if (keyword.shape.length === 0) stream.ints(TYPES[keyword.type].code);
      else
        stream.ints(keyword.type === "Int64" ? CODES.Int64Array : TYPES[keyword.type].code + ARRAY_OFFSET).shape([-1]);
      stream.text("");
    }
  });
}

function writeValue(stream: StreamWriter, keyword: Keyword): void {
  if (keyword.type === "Table") stream.text(keyword.path);
  else if (keyword.type === "Record") writeKeywords(stream, keyword.fields);
  else if (keyword.shape.length === 0) writeItems(stream, keyword.type, keyword.values);
  else {
    const { type, shape, values } = keyword;
    stream.object("Array", 3, () => writeItems(stream.ints(shape.length, ...shape, countOf(shape)), type, values));
  }
}

function writeItems(stream: StreamWriter, type: DataType, values: ArrayLike<number | string>): void {
  if (type !== "String") stream.numbers(type, Array.from(values, Number));
  else for (const text of Array.from(values, String)) stream.text(text);
}
