import { refuse } from '../faults.js';
import type { Box } from '../graph/box.js';
import type { Session } from './session.js';

const SPECIAL = /\$\$|\\n|\$([^$\s]+)\$/g;
const MEANING: Record<string, string> = { $$: '$', '\\n': '\n' };

export async function print(text: string, scope: Box, { running, host }: Session): Promise<void> {
  const outputs = [...text.matchAll(SPECIAL)].flatMap(([, reference]) => {
    if (reference === undefined) return [];
    const output = scope.outputAt(reference);
    const { name, format } = output.port.type;
    return format ? [output] : refuse(`${reference} is of type ${name}, which cannot be printed.`);
  });
  if (!running) return;
  const done = new Set<Box>();
  for (const { box } of outputs) await running.update(box, done);
  const texts = outputs.map(({ port, value }) => port.type.format!(value));
  host.print(text.replace(SPECIAL, (special) => MEANING[special] ?? texts.shift()!));
}
