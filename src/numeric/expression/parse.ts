/** Arithmetic typed by a user, read into a tree. The text is never run as code. */
import { SaltParameterError } from "../../errors.ts";
import { OPERATIONS, type Operation } from "./operations.ts";

const MAX_LENGTH = 10_000;
const MAX_DEPTH = 100;
const MAX_OPERATIONS = 1000;

export type Expression =
  | { kind: "number"; value: number }
  | { kind: "name"; name: string }
  /** Text in single or double quotes, such as a file name. */
  | { kind: "quoted"; text: string }
  /** An operator or function; `name` is as in `OPERATIONS`. */
  | { kind: "apply"; name: string; operation: Operation; operands: Expression[] };

const TOKEN = /(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?|[\p{L}_][\p{L}\d_]*|"[^"]*"|'[^']*'|\*\*|\S/giu;
const CLOSERS = new Map([
  ["(", ")"],
  ["[", "]"],
]);

/** Read `+ - * / ** ^`, brackets, functions and `pi`. Powers group from the right and bind tighter than a leading minus. */
export function parseExpression(text: string): Expression {
  if (text.length > MAX_LENGTH)
    throw new SaltParameterError(`The expression is over ${MAX_LENGTH} characters long. Shorten it.`);
  return new Parser(text.replaceAll("\u2212", "-")).whole();
}

/** The names and quoted texts in a tree, from left to right. */
export function leavesOf(tree: Expression): Extract<Expression, { kind: "name" | "quoted" }>[] {
  if (tree.kind === "apply") return tree.operands.flatMap(leavesOf);
  return tree.kind === "number" ? [] : [tree];
}

class Parser {
  private readonly text: string;
  private readonly tokens: RegExpExecArray[];
  private position = 0;
  private depth = 0;
  private operationCount = 0;

  constructor(text: string) {
    this.text = text;
    this.tokens = [...text.matchAll(TOKEN)];
  }

  whole(): Expression {
    const tree = this.sum();
    if (this.next) throw this.expected("an operator (+ - * / **)");
    return tree;
  }

  private get next(): string {
    return this.tokens[this.position]?.[0] ?? "";
  }

  private take(...choices: string[]): string | undefined {
    return choices.includes(this.next) ? this.tokens[this.position++][0] : undefined;
  }

  private sum(): Expression {
    let tree = this.product();
    for (let sign = this.take("+", "-"); sign; sign = this.take("+", "-"))
      tree = this.apply(sign, [tree, this.product()]);
    return tree;
  }

  private product(): Expression {
    let tree = this.signed();
    for (let sign = this.take("*", "/"); sign; sign = this.take("*", "/"))
      tree = this.apply(sign, [tree, this.signed()]);
    return tree;
  }

  private signed(): Expression {
    if (++this.depth > MAX_DEPTH)
      throw new SaltParameterError(`The expression is nested over ${MAX_DEPTH} deep. Simplify it.`);
    const sign = this.take("+", "-");
    const tree = sign ? this.signed() : this.power();
    this.depth--;
    return sign === "-" ? this.apply("negate", [tree]) : tree;
  }

  private power(): Expression {
    const base = this.atom();
    return this.take("**", "^") ? this.apply("pow", [base, this.signed()]) : base;
  }

  private atom(): Expression {
    const token = this.next;
    if (CLOSERS.has(token)) return this.bracketed(false)[0];
    if (!/^(?:\.?\d|[\p{L}_]|["'].)/su.test(token)) throw this.expected("a number, a name or a bracket");
    this.position++;
    if (/^[.\d]/.test(token)) return { kind: "number", value: Number(token.replace(/d/i, "e")) };
    if (/^["']/.test(token)) return { kind: "quoted", text: token.slice(1, -1) };
    if (CLOSERS.has(this.next)) return this.apply(token.toLowerCase(), this.bracketed(true));
    return token.toLowerCase() === "pi" ? { kind: "number", value: Math.PI } : { kind: "name", name: token };
  }

  private bracketed(list: boolean): Expression[] {
    const closer = CLOSERS.get(this.tokens[this.position++][0]) ?? "";
    const items = [this.sum()];
    while (list && this.take(",")) items.push(this.sum());
    if (!this.take(closer)) throw this.expected(`an operator or ${closer}`);
    return items;
  }

  private apply(name: string, operands: Expression[]): Expression {
    const operation = OPERATIONS.get(name);
    if (!operation) {
      const known = [...OPERATIONS.keys()].filter((key) => /^\w/.test(key)).join(", ");
      throw new SaltParameterError(
        `The expression calls ${name}, which is not a function. Write * for a product, or use one of ${known}.`,
      );
    }
    if (operands.length !== operation.operandCount) {
      throw new SaltParameterError(
        `The expression gives ${name} ${operands.length} values, but it takes ${operation.operandCount}.`,
      );
    }
    // A long sum is as deep a tree as a deep nest of brackets.
    if (++this.operationCount > MAX_OPERATIONS) {
      throw new SaltParameterError(`The expression has over ${MAX_OPERATIONS} operations. Shorten it.`);
    }
    return { kind: "apply", name, operation, operands };
  }

  private expected(what: string): SaltParameterError {
    const token = this.tokens[this.position];
    const where = token ? `has ${token[0]} at character ${token.index + 1}` : "ends";
    return new SaltParameterError(`The expression '${this.text}' ${where}, where it needs ${what}.`);
  }
}
