import { posix } from 'node:path';
import type { ErrorInfo } from '../../shared/errors.js';
import type { UnreadableEntry } from '../../shared/protocol/methods/loading.js';
import type { Contents } from './choice.js';
import { groupBy } from './dicom/collections.js';
import { quote } from './faults.js';

const MAX_ENTRIES = 1000;

const errorOf = ({ code, message }: ErrorInfo): UnreadableEntry['error'] => ({ code, message });

/** What a path holds that gives no volume. The files of one series or folder that fail for one reason are one entry. */
export function unreadableIn({ name: path, series, rejects, warnings }: Contents): UnreadableEntry[] {
  const faulty = series.flatMap(({ info: { seriesUid, description, format }, fault }) =>
    fault
      ? [
          {
            name: format === 'dicom' ? description || seriesUid : seriesUid,
            seriesUid,
            count: 1,
            error: errorOf(fault),
          },
        ]
      : [],
  );
  const told = new Set(faulty.map(({ error }) => error.message));
  const groups = groupBy(
    rejects.filter(({ fault }) => !told.has(fault.message)),
    ({ name, seriesUid, fault }) => `${seriesUid ?? posix.dirname(name)} ${fault.message.replace(quote(name), '')}`,
  );
  const entries: UnreadableEntry[] = [
    ...faulty,
    ...groups.map((group) => {
      const { name, seriesUid, fault } = group[0]!;
      return { name, seriesUid, count: group.length, error: errorOf(fault) };
    }),
    ...warnings.map((message) => ({ name: path, count: 1, error: { code: 'forbidden' as const, message } })),
  ];
  if (entries.length <= MAX_ENTRIES) return entries;
  const count = entries.length - MAX_ENTRIES;
  const message = `${count} more cannot be opened. Scan a smaller folder to see why.`;
  return [...entries.slice(0, MAX_ENTRIES), { name: path, count, error: { code: 'limit-exceeded', message } }];
}
