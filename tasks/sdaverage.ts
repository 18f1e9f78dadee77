import { defineTask } from "../src/runtime/task.ts";
import { calibrationTask } from "./common/calibration.ts";

/** Average the selected spectra over time, and calibrate them first on request. */
export default defineTask("sdaverage", calibrationTask);
