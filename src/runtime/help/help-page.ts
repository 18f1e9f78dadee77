/** IRAF help pages (lroff) as text. Real pages leave directives unbalanced, so none is an error. */
import { SaltFormatError } from "../../errors.ts";

const WIDTH = 72;
const STEP = 4;
/** Deep nesting still leaves room for words. */
const MAX_INDENT = 48;

/** Lays out filled text under a current indent. */
class Typesetter {
  readonly lines: string[] = [];
  indent = 0;
  #line = "";
  /** The line holds only a list item's label, which the item's text may follow. */
  #labelled = false;

  fill(text: string): void {
    for (const word of text.split(/\s+/).filter(Boolean)) {
      const fits = this.#labelled ? this.#line.length < this.#margin.length : this.#line.length + word.length < WIDTH;
      if (!fits) this.endLine();
      this.#line =
        this.#line === "" || this.#labelled ? this.#line.padEnd(this.#margin.length) + word : `${this.#line} ${word}`;
      this.#labelled = false;
    }
  }

  label(text: string): void {
    this.skipLine();
    this.#line = text === "" ? "" : this.#margin + text;
    this.#labelled = text !== "";
  }

  verbatim(text: string): void {
    this.endLine();
    this.lines.push((this.#margin + text).trimEnd());
  }

  endLine(): void {
    if (this.#line !== "") this.lines.push(this.#line);
    this.#line = "";
    this.#labelled = false;
  }

  skipLine(): void {
    this.endLine();
    if (this.lines.at(-1) && !this.#underHeading) this.lines.push("");
  }

  get #underHeading(): boolean {
    return this.indent > 0 && /^\S/.test(this.lines.at(-1) ?? "");
  }

  get #margin(): string {
    return " ".repeat(Math.max(0, Math.min(MAX_INDENT, this.indent)));
  }
}

/** The page between `.help` and `.endhelp`, 72 columns wide. */
export function renderHelp(source: string, name: string): string {
  // The next line is the last, since taking from the front of a long array is slow.
  const lines = pageLines(source, name).reverse();
  const page = new Typesetter();
  const listSteps: number[] = [];
  let filling = true;
  const heading = (bodyIndent: number): void => {
    page.indent = 0;
    listSteps.length = 0;
    page.skipLine();
    page.verbatim(lines.pop()?.trim() ?? "");
    page.indent = bodyIndent;
  };
  const directives: Record<string, (argument: string) => void> = {
    ih: () => heading(STEP),
    sh: () => heading(0),
    nh: () => heading(0),
    ls(argument): void {
      const [, step = STEP, label] = /^(?:(-?\d+)(?:\s+|$))?(.*)$/s.exec(argument) ?? [];
      page.label(label);
      listSteps.push(Math.abs(Number(step)));
      page.indent += Math.abs(Number(step));
    },
    le(): void {
      page.endLine();
      page.indent -= listSteps.pop() ?? 0;
    },
    in(argument): void {
      page.endLine();
      page.indent += Number.parseInt(argument, 10) || 0;
    },
    nf(): void {
      filling = false;
    },
    fi(): void {
      filling = true;
    },
    ce(): void {
      const text = lines.pop()?.trim() ?? "";
      page.verbatim(text.padStart((WIDTH - page.indent + text.length) / 2));
    },
    hr: (argument) => page.fill(argument.replace(/^\S+/, "")),
    br: () => page.endLine(),
    sp: () => page.skipLine(),
    bp: () => page.skipLine(),
  };
  for (let line = lines.pop(); line !== undefined; line = lines.pop()) {
    const directive = /^\.([a-z]{2})(?![a-z])\s*(.*)$/is.exec(line);
    if (directive) directives[directive[1].toLowerCase()]?.(directive[2].trim());
    else if (!filling) page.verbatim(line);
    else if (line.trim() === "") page.skipLine();
    else page.fill(line);
  }
  page.endLine();
  return `${page.lines.join("\n").trim()}\n`;
}

/** What follows `name -- ` under NAME. */
export function helpSummary(source: string): string {
  return /^NAME\s+\S+ -- (.*)$/m.exec(source)?.[1] ?? "";
}

function pageLines(source: string, name: string): string[] {
  const lines = source.replace(/\\f[IBRP]/g, "").split(/\r?\n/);
  const start = lines.findIndex((line) => /^\.help/i.test(line));
  if (start < 0) throw new SaltFormatError(`${name} is not a help page: it has no .help line.`);
  const end = lines.findIndex((line, index) => index > start && /^\.endhelp/i.test(line));
  return lines.slice(start + 1, end < 0 ? undefined : end).map(expandTabs);
}

function expandTabs(line: string): string {
  return line.split("\t").reduce((text, part) => text.padEnd(text.length + 8 - (text.length % 8)) + part);
}
