import { availableParallelism } from "node:os";
import { machine } from "../numeric/simd/machine.ts";

/**
 * How many threads may work at once. Under a limit on address space a new one can end the process. Where WebAssembly has
 * fitted, there is room.
 */
export function threadsThatFit(): number {
  return machine() ? availableParallelism() : 1;
}
