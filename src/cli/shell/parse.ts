/** Reads the user's JavaScript, and those of Python's forms at which JavaScript stops. */
import { getLineInfo, type Options, type Program, parse } from "acorn";
import { asJavaScript } from "./line-forms.ts";

/** A fault in the text of a line or a script. */
export class Slip extends SyntaxError {
  readonly line: number;
  /** Whether more lines could complete the text. */
  readonly isUnfinished: boolean;

  constructor(message: string, source: string, position: number) {
    super(message);
    this.line = getLineInfo(source, position).line;
    this.isUnfinished = position >= source.trimEnd().length || /^Unterminated (template|comment)/.test(message);
  }
}

/** What Python's `or` becomes. The comment tells it from a `||` that was typed. */
export const OR = "||/*or*/";

const OPTIONS: Options = { ecmaVersion: "latest", allowAwaitOutsideFunction: true, preserveParens: true };
const ADVICE: readonly (readonly [line: RegExp, advice: string])[] = [
  [/^\s*for\s+\w.*\sin\s/, "A loop is written: for (const i of range(3)) { ... }"],
  [/^\s*(if|while|elif|else|def|try)\b.*:/, "A block is written: if (a < b) { ... }"],
  [/^\s*(import|from)\s+\w/, 'There are no Python modules here. Load one of Node\'s with require("node:fs").'],
  [/\bnot\s/, "For not, write ! before a condition, and ~ before a mask."],
];

/** `source` is the JavaScript that the text stands for, line for line. Throws a Slip. */
export function parseLoosely(text: string): { source: string; program: Program } {
  for (let source = text; ; ) {
    try {
      return { source, program: parse(source, OPTIONS) };
    } catch (error) {
      const stop = positionOf(error);
      const start = source.slice(0, stop).lastIndexOf("\n") + 1;
      const [line] = source.slice(start).split("\n", 1);
      const mended = mendedLine(line, stop - start);
      if (mended === line) throw slipOf(error, source, ADVICE.find(([pattern]) => pattern.test(line))?.[1]);
      source = source.slice(0, start) + mended + source.slice(start + line.length);
    }
  }
}

/** Whether the text has `import` or `export`, in JavaScript's sense. */
export function isModule(text: string): boolean {
  try {
    return parseModule(text).body.some(({ type }) => /^(Import|Export)/.test(type));
  } catch {
    return /^import\s*([{*"']|\w+\s*(,\s*[{*]|from\b))|^export\s/m.test(text);
  }
}

/** Throws a Slip, which unlike Node's own error has the line. */
export function parseModule(text: string): Program {
  try {
    return parse(text, { ...OPTIONS, sourceType: "module" });
  } catch (error) {
    throw slipOf(error, text, "A script with import or export is plain JavaScript.");
  }
}

/** The same line if what stopped the parser at `column` is no habit of Python's. */
function mendedLine(line: string, column: number): string {
  const hash = [column, column - 1].find((at) => line[at] === "#");
  if (hash !== undefined) return line.slice(0, hash);
  const [word] = /^(and|or)\b/.exec(line.slice(column)) ?? [];
  if (word) return line.slice(0, column) + (word === "or" ? OR : "&&") + line.slice(column + word.length);
  return /^\s*from\s+asap\s+import\b/.test(line) ? "" : asJavaScript(line);
}

function positionOf(error: unknown): number {
  if (error instanceof SyntaxError && "pos" in error) return Number(error.pos);
  throw error;
}

function slipOf(error: unknown, source: string, advice?: string): Slip {
  const position = positionOf(error);
  const message = (error as SyntaxError).message.replace(/\((\d+):(\d+)\)$/, (_, _line, at) => `in column ${+at + 1}.`);
  return new Slip(advice ? `${message} ${advice}` : message, source, position);
}
