/** Running a task by name. Its thread is started before anything else is loaded. */
import { type Launched, launch } from "./launch.ts";
import { TaskThread } from "./task-thread.ts";

export async function taskCommand(task: string, words: string[], launched: Launched = launch(task)): Promise<void> {
  const thread = new TaskThread(launched);
  const { runTask } = await import("./run-task.ts");
  await runTask(task, words, thread);
}
