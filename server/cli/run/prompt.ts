import { createInterface } from 'node:readline/promises';
import type { Interpreter } from '../../../pipelines/index.js';
import { toErrorInfo } from '../../../shared/errors.js';
import { printable } from '../terminal.js';

/** Takes commands from a terminal or a pipe. A failure is told, and the next command is taken. */
export async function prompt(interpreter: Interpreter, afterEach: () => void): Promise<void> {
  const terminal = process.stdin.isTTY === true && process.stdout.isTTY === true;
  const completer = (line: string): Promise<[string[], string]> => interpreter.complete(line);
  const lines = createInterface({
    input: process.stdin,
    output: terminal ? process.stdout : undefined,
    terminal,
    completer,
    prompt: '> ',
  });
  let [isRunning, isOpen] = [false, true];
  lines.on('close', () => (isOpen = false));
  lines.on('SIGINT', () => (isRunning ? interpreter.cancel() : lines.close()));
  if (terminal) console.log('Type help for the commands, Tab to complete, and quit to leave.');
  lines.prompt();
  for await (const line of lines) {
    isRunning = true;
    try {
      await interpreter.run(line).finally(afterEach);
    } catch (error) {
      const { code, message } = toErrorInfo(error);
      console.error(`voxcast: ${printable(message)} [${code}]`);
      if (!terminal) process.exitCode = 1;
    }
    isRunning = false;
    if (interpreter.hasQuit) break;
    if (isOpen) lines.prompt();
  }
  lines.close();
  if (!terminal) await interpreter.waitForPage();
}
