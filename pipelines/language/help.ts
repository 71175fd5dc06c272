import { refuse, refuseUnknown } from '../faults.js';
import type { BoxType } from '../graph/box-type.js';
import { Box, type Input, type Output } from '../graph/box.js';
import type { Command } from './commands.js';
import type { Library } from './library.js';

interface Subjects {
  commands: Map<string, Command>;
  library: Library;
  workspace: Box;
  scope: Box;
}

/** Rows whose cells line up. */
export function columns(rows: string[][], indent: string): string[] {
  const widthOf = (column: number): number => Math.max(...rows.map((row) => row[column]!.length));
  return rows.map(
    (row) =>
      indent +
      row
        .map((cell, column) => cell.padEnd(widthOf(column)))
        .join(' ')
        .trimEnd(),
  );
}

const section = (title: string, rows: string[][]): string[] =>
  rows.length > 0 ? [` * ${title} :`, ...columns(rows, '    ')] : [` * No ${title.toLowerCase()}`];

export function textOf({ port, value }: Input | Output): string | undefined {
  return value === undefined ? undefined : port.type.format?.(value);
}

function aboutType(type: BoxType, workspace: Box): string[] {
  const isWorkspace = type === workspace.type;
  const box = isWorkspace ? workspace : new Box(type, type.name);
  const rowsOf = (kind: string, ports: Map<string, Input | Output>): string[][] =>
    [...ports].flatMap(([name, each]) => {
      if (isWorkspace && each.box === workspace) return [];
      const [note, initial] = [box.notes.get(`${kind} ${name}`) ?? each.port.description, textOf(each)];
      return [
        [
          `'${name}'`,
          `<${each.port.type.name}>`,
          `: ${note}${initial && kind === 'input' ? ` (default ${initial})` : ''}`,
        ],
      ];
    });
  const isComplex = 'steps' in type;
  return [
    `${isComplex ? 'Complex ' : ''}Black Box <${box.typeName}>`,
    ` ${type.description}`,
    ...(type.author ? [` By : ${type.author}`] : []),
    ` Categories : ${[isComplex ? 'complex box' : 'atomic box', ...(type.categories ?? [])].join(';')}`,
    ...section('Inputs', rowsOf('input', box.inputs)),
    ...section('Outputs', rowsOf('output', box.outputs)),
    ...(isComplex
      ? section(
          'Boxes',
          [...box.children].map(([name, { typeName }]) => [`'${name}'`, `<${typeName}>`]),
        )
      : []),
  ];
}

function aboutInstance(box: Box): string[] {
  const rowOf = (name: string, port: Input | Output, status: string): string[] => {
    const text = textOf(port) ?? (port.port.type.format ? '' : '? (no adaptor found)');
    return [`'${name}'`, `= '${text}'`, `[${status}]`];
  };
  const statusOf = ({ link, isModified }: Input): string => {
    if (link?.from.box.isOutOfDate) return 'Out-of-date';
    return isModified || (link && (link.version ?? 0) !== link.from.version) ? 'Modified' : 'Up-to-date';
  };
  return [
    `Black Box '${box.name}' <${box.typeName}>`,
    ...section(
      'Inputs',
      [...box.inputs].map(([name, input]) => rowOf(name, input, statusOf(input))),
    ),
    ...section(
      'Outputs',
      [...box.outputs].map(([name, output]) =>
        rowOf(name, output, output.box.isOutOfDate ? 'Out-of-date' : 'Up-to-date'),
      ),
    ),
  ];
}

const typesIn = (library: Library, name: string): BoxType[] =>
  [...library.loaded.get(name)!.values()].sort((a, b) => a.name.localeCompare(b.name, 'en'));

function aboutPackage(name: string, library: Library, withAdaptors: boolean): string[] {
  const found = library.available.get(name);
  if (!library.loaded.has(name))
    return [`Package ${name} : ${found?.description}`, ` It is not loaded. Use "include ${name}".`];
  const adaptors = withAdaptors ? (name === 'std' ? library.adaptors : (found?.adaptors ?? [])) : [];
  return [
    `Package ${name} : ${found?.description ?? 'What scripts have defined'}`,
    ...columns(
      typesIn(library, name).map((type) => [type.name, `: ${type.description}`]),
      '   ',
    ),
    ...adaptors.map(({ from, to }) => `   Adaptor from ${from.name} to ${to.name}`),
  ];
}

function linesOn([topic, more]: string[], { commands, library, workspace, scope }: Subjects): string[] {
  if (topic === undefined) {
    return [
      'Available commands :',
      ...columns(
        [...commands].map(([name, { summary }]) => [name, `: ${summary}`]),
        ' ',
      ),
    ];
  }
  const isPackage = library.loaded.has(topic) || library.available.has(topic);
  if (more !== undefined && !(isPackage && more === 'all')) refuse('Only "all" may follow, and only after a package.');
  const [command, box, type] = [commands.get(topic), scope.children.get(topic), library.find(topic)];
  if (command) return [`usage : ${topic} ${command.usage}`.trimEnd(), ` ${command.summary}`];
  if (topic === 'packages') {
    return [...library.loaded.keys()]
      .sort()
      .flatMap((name) => [name, ...typesIn(library, name).map((each) => `  ${each.name}`)]);
  }
  if (box && !more) return aboutInstance(box);
  if (isPackage) return aboutPackage(topic, library, more === 'all');
  if (type) return aboutType(type, workspace);
  const known = [
    ...commands.keys(),
    'packages',
    ...library.available.keys(),
    ...scope.children.keys(),
    ...library.types.map(({ name }) => name),
  ];
  return refuseUnknown(
    `There is no help on "${topic}".`,
    topic,
    known,
    'If it is a box type, include its package first.',
  );
}

export const helpOn = (words: string[], subjects: Subjects): string => linesOn(words, subjects).join('\n');
