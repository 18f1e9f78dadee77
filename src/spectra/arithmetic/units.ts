/** The flux unit of an expression's value. */
import { SaltError } from "../../errors.ts";
import type { Expression } from "../../numeric/expression/parse.ts";

/** The power of each unit. A plain number has none. */
type Powers = ReadonlyMap<string, number>;

const LIKE_A_SUM = ["+", "-", "min", "max", "hypot"];

/** Such as K for a difference, nothing for a ratio, and K^2 for a product. A sum of different units is an error. */
export function unitOfExpression(tree: Expression, unitOf: (operand: string) => string): string {
  return unitText(powersOf(tree, unitOf));
}

function unitText(powers: Powers): string {
  return [...powers].map(([unit, power]) => (power === 1 ? unit : `${unit}^${power}`)).join(" ");
}

function powersOf(tree: Expression, unitOf: (operand: string) => string): Powers {
  if (tree.kind === "number") return new Map();
  if (tree.kind !== "apply") {
    const unit = unitOf(tree.kind === "name" ? tree.name : tree.text);
    return new Map(unit ? [[unit, 1]] : []);
  }
  const [a, b = a] = tree.operands.map((operand) => powersOf(operand, unitOf));
  if (LIKE_A_SUM.includes(tree.name)) return ofSum(a, b);
  const exponent = tree.operands[1];
  switch (tree.name) {
    case "negate":
    case "abs":
      return a;
    case "*":
      return product(a, b, 1);
    case "/":
      return product(a, b, -1);
    case "sqrt":
      return product(new Map(), a, 0.5);
    case "pow":
      return product(new Map(), a, exponent.kind === "number" ? exponent.value : 0);
    default:
      return new Map();
  }
}

/** A number takes the unit of what it is added to, and may stand for one in a product, as in `a + 0.01 * a**2`. */
function ofSum(a: Powers, b: Powers): Powers {
  if (a.size === 0) return b;
  if ([...b.keys()].every((unit) => a.has(unit))) return a;
  throw new SaltError(
    `Spectra in ${unitText(a)} and in ${unitText(b)} cannot be added or compared. Convert them with fluxunit.`,
  );
}

/** The powers of a × b^exponent. */
function product(a: Powers, b: Powers, exponent: number): Powers {
  const powers = new Map(a);
  for (const [unit, power] of b) powers.set(unit, (powers.get(unit) ?? 0) + exponent * power);
  return new Map([...powers].filter(([, power]) => power !== 0));
}
