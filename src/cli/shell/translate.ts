/**
 * Prepares a line of the shell, or a script, to be run. Its variables become global, as Python's are. And three Python
 * habits get their meaning in calls of the cookbook's functions, where JavaScript would silently read them otherwise or
 * refuse them: `name=value`, a tuple, and a `#` comment.
 */
import { type AnyNode, type CallExpression, type Expression, type Options, type Program, parse } from "acorn";
import { full } from "acorn-walk";

export interface Prepared {
  /** Its value is that of the last expression, or with `await` a promise of that. Lines keep their numbers. */
  readonly code: string;
  /** The variables that it declares. */
  readonly names: readonly string[];
  readonly awaits: boolean;
  readonly endsInAssignment: boolean;
}

/** Text that replaces the source from `start` to `end`. */
type Edit = readonly [start: number, end: number, text: string];

const OPTIONS: Options = { ecmaVersion: "latest", allowAwaitOutsideFunction: true, preserveParens: true };

/** Throws a SyntaxError. */
export function prepare(text: string, isCookbookName: (name: string) => boolean): Prepared {
  const { source, program } = parsed(text);
  const edits: Edit[] = [];
  const waits: AnyNode[] = [];
  const functions: AnyNode[] = [];
  full(program, (node) => {
    if (node.type === "CallExpression" && isCookbookName(calleeName(node))) edits.push(...pythonArguments(node));
    if (node.type === "AwaitExpression" || (node.type === "ForOfStatement" && node.await)) waits.push(node);
    if (node.type.includes("Function")) functions.push(node);
  });
  const awaits = waits.some((wait) => !functions.some(({ start, end }) => start <= wait.start && wait.end <= end));

  const declarations = program.body.filter((statement) => statement.type === "VariableDeclaration");
  for (const { start, kind, declarations: parts } of declarations) {
    const { end } = parts[parts.length - 1];
    edits.push([start, start + kind.length, "void ("], [end, end, ");"]);
  }
  const last = program.body.at(-1);
  const result = last?.type === "ExpressionStatement" ? last : undefined;
  if (awaits && result) edits.push([result.start, result.start, ";return "]);
  const code = edited(source, edits).replace(/^#!/, "//");
  return {
    code: awaits ? `(async () => {${code}\n})()` : code,
    names: declarations.flatMap((declaration) => declaration.declarations.flatMap(({ id }) => namesIn(id))),
    awaits,
    endsInAssignment: result?.expression.type === "AssignmentExpression",
  };
}

/** Whether more lines could complete the text that gave this error. */
export function isUnfinished(error: unknown, text: string): boolean {
  if (!(error instanceof SyntaxError && "pos" in error)) return false;
  return Number(error.pos) >= text.trimEnd().length || /^Unterminated (template|comment)/.test(error.message);
}

export function isModule(text: string): boolean {
  try {
    return parse(text, { ...OPTIONS, sourceType: "module" }).body.some(({ type }) => /^(Import|Export)/.test(type));
  } catch {
    return false;
  }
}

/** Where parsing stops at a `#`, the rest of that line is a comment. Blanking it keeps every position. */
function parsed(text: string): { source: string; program: Program } {
  for (let source = text; ; ) {
    try {
      return { source, program: parse(source, OPTIONS) };
    } catch (error) {
      const stop = error instanceof SyntaxError && "pos" in error ? Number(error.pos) : -1;
      const hash = [stop, stop - 1].find((at) => source[at] === "#");
      if (hash === undefined) throw error;
      source = source.slice(0, hash) + source.slice(hash).replace(/.*/, (rest) => " ".repeat(rest.length));
    }
  }
}

function calleeName({ callee }: CallExpression): string {
  const name = callee.type === "MemberExpression" && !callee.computed ? callee.property : callee;
  return name.type === "Identifier" ? name.name : "";
}

/** `f(a, x=1, y=(2, 3))` becomes `f(a, {x:1, y:[2, 3]})`. */
function pythonArguments(call: CallExpression): Edit[] {
  const edits: Edit[] = [];
  let isOpen = false;
  for (const given of call.arguments) {
    if (given.type === "AssignmentExpression" && given.operator === "=" && given.left.type === "Identifier") {
      const { left, right } = given;
      edits.push([left.start, right.start, `${isOpen ? "" : "{"}${left.name}:`], ...tuples(right));
      isOpen = true;
    } else if (isOpen) throw new SyntaxError(`In ${calleeName(call)}, a positional argument follows a named one`);
    else if (given.type !== "SpreadElement") edits.push(...tuples(given));
  }
  const end = call.arguments.at(-1)?.end ?? 0;
  return isOpen ? [...edits, [end, end, "}"]] : edits;
}

function tuples(value: Expression): Edit[] {
  const inside = (items: readonly (AnyNode | null)[]): Edit[] =>
    items.flatMap((item) => (item ? tuples(item as Expression) : []));
  if (value.type === "ArrayExpression") return inside(value.elements);
  if (value.type === "ObjectExpression")
    return inside(value.properties.map((one) => ("value" in one ? one.value : null)));
  if (value.type !== "ParenthesizedExpression" || value.expression.type !== "SequenceExpression") return [];
  return [
    [value.start, value.start + 1, "["],
    [value.end - 1, value.end, "]"],
    ...inside(value.expression.expressions),
  ];
}

function namesIn(pattern: AnyNode | null): string[] {
  switch (pattern?.type) {
    case "Identifier":
      return [pattern.name];
    case "ArrayPattern":
      return pattern.elements.flatMap(namesIn);
    case "ObjectPattern":
      return pattern.properties.flatMap((one) => namesIn(one.type === "Property" ? one.value : one));
    case "AssignmentPattern":
      return namesIn(pattern.left);
    case "RestElement":
      return namesIn(pattern.argument);
    default:
      return [];
  }
}

function edited(source: string, edits: readonly Edit[]): string {
  let [code, done] = ["", 0];
  for (const [start, end, text] of edits.toSorted((a, b) => a[0] - b[0] || a[1] - b[1])) {
    code += source.slice(done, start) + text + source.slice(start, end).replace(/[^\n]/g, "");
    done = end;
  }
  return code + source.slice(done);
}
