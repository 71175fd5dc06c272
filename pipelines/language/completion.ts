import type { Box } from '../graph/box.js';
import { COMMANDS } from './commands.js';
import { scriptNames } from './files.js';
import type { Session } from './session.js';

async function choicesAfter(
  [command, ...words]: string[],
  word: string,
  scope: Box,
  { library, host }: Session,
): Promise<string[]> {
  const boxes = [...scope.children.keys()];
  const [packages, types] = [[...library.available.keys()], library.types.map(({ name }) => name)];
  const ports = (kind: 'inputs' | 'outputs'): string[] =>
    word.includes('.')
      ? [...scope.children].flatMap(([box, each]) => [...each[kind].keys()].map((port) => `${box}.${port}`))
      : boxes.map((box) => `${box}.`);
  if (command === undefined) return [...COMMANDS.keys()];
  if (command === 'print') return ports('outputs').map((port) => (port.endsWith('.') ? port : `${port}$`));
  const byPlace: Record<string, string[][]> = {
    include: [[...packages, ...(await scriptNames(host.scriptFolders))]],
    load: [packages],
    unload: [packages.filter((name) => library.loaded.has(name))],
    new: [types.filter((name) => name !== 'workspace')],
    delete: [boxes],
    set: [ports('inputs')],
    connect: [ports('outputs'), ports('inputs')],
    exec: [[...boxes, 'freeze', 'unfreeze']],
    input: [[], ports('inputs')],
    output: [[], ports('outputs')],
    graph: [[...boxes, ...types]],
    help: [[...COMMANDS.keys(), 'packages', ...packages, ...types, ...boxes]],
  };
  return Object.hasOwn(byPlace, command) ? (byPlace[command]![words.length] ?? []) : [];
}

/** The ways to finish the last word of a line, and that word. */
export async function complete(line: string, scope: Box, session: Session): Promise<[string[], string]> {
  const word = /[^\s$"]*$/.exec(line)![0];
  const before = line
    .slice(0, line.length - word.length)
    .split(/\s+/)
    .filter(Boolean);
  const choices = await choicesAfter(before, word, scope, session);
  return [[...new Set(choices)].filter((choice) => choice.startsWith(word)).sort(), word];
}
