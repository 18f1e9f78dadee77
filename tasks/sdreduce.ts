import { defineTask, type Par } from "../src/runtime/task.ts";
import type { TaskLog } from "../src/runtime/task-log.ts";
import { baselineSettings, removeBaselines } from "./common/baseline.ts";
import { calibrateAndSave, takesVariance } from "./common/calibration.ts";
import { smoothing } from "./common/smoothing.ts";

/** sdcal, sdsmooth and sdbaseline in one pass. */
export default defineTask("sdreduce", (given, log) => {
  const par = { ...given, timeaverage: averagesTimes(given, log) };
  const { blfunc } = par;
  const smooth = smoothing(par);
  const baseline = blfunc === "none" ? undefined : baselineSettings({ ...par, blfunc });
  if (!baseline && par.masklist && !takesVariance(par)) log.warning("masklist has no effect with blfunc=none.");
  return calibrateAndSave(par, log, (rows) =>
    baseline ? removeBaselines(smooth(rows), baseline, par, log) : smooth(rows),
  );
});

/** CASA's `average` only unlocked the other three switches. Here none of the four is ever ignored. */
function averagesTimes({ average, scanaverage, timeaverage, polaverage }: Par<"sdreduce">, log: TaskLog): boolean {
  const isSpecific = scanaverage || timeaverage || polaverage;
  if (isSpecific && !average) log.message("Averaging as asked, although CASA would have needed average=yes as well.");
  return isSpecific ? timeaverage : average;
}
