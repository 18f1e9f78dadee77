import { SaltParameterError } from "../errors.ts";
import { callable } from "./calling/calls.ts";
import { integer } from "./calling/checks.ts";
import { defaulted, optional, required } from "./calling/parameters.ts";

const MAX_LENGTH = 1 << 24;

/** A list of whole numbers, as in Python: `range(3)` is `[0, 1, 2]`, and `range(2, 5)` is `[2, 3, 4]`. */
export const range = callable(
  "range",
  [required("start", integer), optional("stop", integer), defaulted("step", integer, 1)],
  ({ start, stop, step }) => {
    if (step === 0) throw new SaltParameterError("step must not be 0.");
    const [first, end] = stop === undefined ? [0, start] : [start, stop];
    const length = Math.max(0, Math.ceil((end - first) / step));
    if (length > MAX_LENGTH) throw new SaltParameterError(`That is over ${MAX_LENGTH} numbers. Ask for fewer.`);
    return Array.from({ length }, (_, at) => first + at * step);
  },
);
