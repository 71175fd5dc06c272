import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { Interpreter } from '../../pipelines/index.js';

/** An interpreter for one test, with what it has printed and warned of. */
export function interpreterWith(options = {}) {
  const [printed, warned] = [[], []];
  const interpreter = new Interpreter({
    print: (text) => printed.push(text),
    warn: (text) => warned.push(text),
    ...options,
  });
  onTestFinished(() => interpreter.close());
  /** Runs commands, and gives what they print. */
  const say = async (commands) => {
    await interpreter.run(commands);
    return printed.splice(0).join('\n');
  };
  return { interpreter, say, printed, warned };
}

export function writeScript(folder, name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}
