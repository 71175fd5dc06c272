import type { Command } from 'commander';
import type { SeriesInfo, UnreadableEntry } from '../../client-sdk/index.js';
import { withLocalServer } from './local.js';
import { printable, withProgress } from './terminal.js';

function rounded(numbers: number[], separator: string): string {
  return numbers.map((number) => Number(number.toFixed(4))).join(separator);
}

function describe({
  modality,
  description,
  seriesUid,
  dimension,
  spacing,
  orientation,
  phases,
  phaseLabels,
  warnings,
  format,
  studyDate,
  studyDescription,
  studyUid,
}: SeriesInfo): string {
  const study = [studyDate, studyDescription, studyUid].filter(Boolean).join(', ');
  const [i, j, k, origin] = [0, 4, 8, 12].map((at) => `(${rounded(orientation.slice(at, at + 3), ', ')})`);
  const lines = [
    `${modality} ${description}`,
    `  format       ${format}`,
    ...(study ? [`  study        ${study}`] : []),
    `  series       ${seriesUid}`,
    `  voxels       ${dimension.join(' × ')}${phases > 1 ? `, ${phases} phases` : ''}`,
    ...(phaseLabels ? [`  phases       ${phaseLabels.join(', ')}`] : []),
    `  spacing      ${rounded(spacing, ' × ')} mm`,
    `  axes (LPS)   ${i} ${j} ${k}`,
    `  first voxel  ${origin} mm`,
    ...warnings.map((warning) => `  warning      ${warning}`),
  ];
  return lines.map(printable).join('\n');
}

function describeUnreadable({ name, count, error }: UnreadableEntry): string {
  const lines = [
    `Cannot be opened: ${name}${count > 1 ? `, and ${count - 1} more like it` : ''}`,
    `  ${error.message}`,
  ];
  return lines.map(printable).join('\n');
}

async function info(path: string, { json }: { json?: boolean }): Promise<void> {
  await withLocalServer(path, async (server, name) => {
    const found = await withProgress('Scanning', (onProgress) => server.scan(name, { onProgress, unreadable: true }));
    const unreadable = found.filter((entry) => 'error' in entry).map(describeUnreadable);
    // Programs read the JSON as what a plain scan gives, which has a damaged series too.
    const series =
      json && unreadable.length > 0
        ? await server.scan(name)
        : found.filter((entry): entry is SeriesInfo => !('error' in entry));
    if (series.length === 0) {
      if (unreadable.length > 1) console.error(unreadable.join('\n\n'));
      // Loading fails with the reason.
      await server.loadVolume(name);
    }
    if (json && unreadable.length > 0) console.error(unreadable.join('\n\n'));
    console.log(json ? JSON.stringify(series, null, 2) : [...series.map(describe), ...unreadable].join('\n\n'));
  });
}

export function addInfoCommand(program: Command): void {
  program
    .command('info')
    .description('list the series in a path, with their geometry and warnings, and what cannot be opened')
    .argument('<path>', 'a file, a folder, or demo:torso')
    .option('--json', 'print JSON')
    .action(info);
}
