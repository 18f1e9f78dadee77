/** The entry point of every task's executable. It starts the task's thread before it loads anything else. */
import { TaskThread } from "./task-thread.ts";

export async function taskCommand(task: string, words: string[]): Promise<void> {
  const thread = new TaskThread(task);
  const { runTask } = await import("./run-task.ts");
  await runTask(task, words, thread);
}
