/** Running a task by name. Its thread is started before anything else is loaded. */
import { TaskThread } from "./task-thread.ts";

export async function taskCommand(task: string, words: string[]): Promise<void> {
  const thread = new TaskThread(task);
  const { runTask } = await import("./run-task.ts");
  await runTask(task, words, thread);
}
