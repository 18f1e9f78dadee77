/** Prints the agreement with casacore that doc/axes.md quotes. */
import { worstAgainstCasacore } from "../support/casacore.ts";

console.table(worstAgainstCasacore(1000, 2));
