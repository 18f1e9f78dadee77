/** Evaluation of an expression, with exact derivatives by reverse-mode automatic differentiation. */
import type { Operation } from "./operations.ts";
import type { Expression } from "./parse.ts";

interface Step {
  operation: Operation;
  first: number;
  second: number;
  result: number;
  /** Whether the operand depends on an input, and so needs a derivative. */
  firstVaries: boolean;
  secondVaries: boolean;
}

/** An expression flattened into steps over numbered slots. The first slots are the inputs. */
export class Tape {
  /** Write the inputs at the start of this before `value`. */
  readonly slots: Float64Array;
  private readonly adjoints: Float64Array;
  private readonly steps: Step[] = [];
  private readonly root: number;

  /** `inputOf` gives the index, below `inputCount`, of each name or quoted text. */
  constructor(tree: Expression, inputCount: number, inputOf: (name: string) => number) {
    const slots: number[] = new Array(inputCount).fill(0);
    const constants = new Set<number>();
    const record = (node: Expression): number => {
      if (node.kind === "name") return inputOf(node.name);
      if (node.kind === "quoted") return inputOf(node.text);
      if (node.kind === "number") {
        constants.add(slots.length);
        return slots.push(node.value) - 1;
      }
      const [first, second = first] = node.operands.map(record);
      const firstVaries = !constants.has(first);
      const secondVaries = node.operands.length > 1 && !constants.has(second);
      const { operation } = node;
      if (!firstVaries && !secondVaries)
        return record({ kind: "number", value: operation.value(slots[first], slots[second]) });
      this.steps.push({ operation, first, second, result: slots.length, firstVaries, secondVaries });
      return slots.push(0) - 1;
    };
    this.root = record(tree);
    this.slots = Float64Array.from(slots);
    this.adjoints = new Float64Array(slots.length);
  }

  value(): number {
    const { slots } = this;
    for (const step of this.steps) slots[step.result] = step.operation.value(slots[step.first], slots[step.second]);
    return slots[this.root];
  }

  /** After `value`: an array that starts with the derivative by each input, and is reused by the next call. */
  derivatives(): Float64Array {
    const { slots, adjoints, steps } = this;
    for (let slot = 0; slot < adjoints.length; slot++) adjoints[slot] = 0;
    adjoints[this.root] = 1;
    for (let k = steps.length - 1; k >= 0; k--) {
      const { operation, first, second, result, firstVaries, secondVaries } = steps[k];
      const adjoint = adjoints[result];
      // A zero factor wins over an infinite one, as it does in the limit for sqrt(a*x) at x = 0.
      if (adjoint === 0) continue;
      const byFirst = firstVaries ? operation.byFirst(slots[first], slots[second], slots[result]) : 0;
      const bySecond = secondVaries ? operation.bySecond(slots[first], slots[second], slots[result]) : 0;
      if (byFirst !== 0) adjoints[first] += adjoint * byFirst;
      if (bySecond !== 0) adjoints[second] += adjoint * bySecond;
    }
    return adjoints;
  }
}
