import { VoxcastError } from '../../shared/errors.js';
import type { ArgsOf } from '../../shared/protocol/table.js';
import type { Link } from '../link.js';
import { isKept, type Entry, type Journal, type Loss } from './journal.js';

/** Each session numbers its handles in a range of this size. */
const HANDLES_PER_SESSION = 2 ** 32;

const restoresOf = new WeakMap<Journal, number>();

function nameOf({ args }: Entry): string {
  const { path } = args as { path?: string };
  return path === undefined ? 'It' : JSON.stringify(path);
}

/** A daemon that is short of memory, or whose PACS or disk is down, may do better in a moment. */
const isPassing = ({ code, details }: VoxcastError): boolean =>
  code === 'unavailable' || details?.limit === 'memoryBytes';

const editsLost = (): VoxcastError =>
  new VoxcastError('invalid-data', 'The labels are back, but the latest edits had not been kept. Make those again.', {
    editsLost: true,
  });

/** Makes the entry's resources again, under their old numbers. */
async function remake(link: Link, entry: Entry): Promise<void> {
  const result: unknown = await link.call(entry.method, entry.args as never);
  const made = entry.recipe.makes!(result);
  if (entry.identity === JSON.stringify(entry.recipe.identity?.(result))) {
    await Promise.all(made.map((handle, at) => link.call('renumber', { handle, to: entry.makes[at]! })));
    return;
  }
  await Promise.all(made.map((handle) => link.call('release', { handle })));
  throw new VoxcastError('invalid-data', `${nameOf(entry)} has changed since it was loaded. Load it again.`);
}

/**
 * Brings a new link to the journal's state, and gives what could not be restored.
 * If the link ends meanwhile, it throws and leaves the journal as it was. So it does where kept work could come
 * back later, unless this is the last try.
 */
export async function replay(link: Link, journal: Journal, isLastTry: boolean): Promise<Loss[]> {
  const restores = (restoresOf.get(journal) ?? 0) + 1;
  const { script } = journal;
  const made = script.flatMap(({ makes }) => makes);
  /** Resources that are gone, and those that have lost part of their state. */
  const [gone, damaged] = [new Map<number, VoxcastError>(), new Map<number, VoxcastError>()];
  const failed: Entry[] = [];
  const lastEdits = new Map<Entry, number>();
  for (const handle of journal.resources.keys()) {
    if (made.includes(handle)) continue;
    gone.set(handle, new VoxcastError('not-found', 'It was held only in the memory of the daemon. Make it again.'));
  }

  const restoreKept = async (entry: Entry): Promise<void> => {
    const { edit = 0 } = await link.call('restoreKept', entry.args as ArgsOf<'restoreKept'>);
    if (edit < (entry.edit ?? 0)) damaged.set(entry.makes[0]!, editsLost());
    lastEdits.set(entry, edit);
  };

  const perform = async (entry: Entry): Promise<void> => {
    const { method, args, uses, makes, owner } = entry;
    const missing = [...uses, owner].map((handle) => gone.get(handle!)).find(Boolean);
    try {
      if (missing) throw missing;
      if (isKept(entry)) await restoreKept(entry);
      else await (owner === undefined ? remake(link, entry) : link.call(method, args as never));
    } catch (error) {
      if (link.ending || (error as VoxcastError).code === 'cancelled') throw link.ending ?? error;
      if (isKept(entry) && !isLastTry && isPassing(error as VoxcastError)) throw error;
      // An engine whose volume is gone keeps its parameters for the next. Only the volume is reported.
      const isFollowOn = failed.some((earlier) => earlier.owner === owner);
      if (owner !== undefined && !missing && !isFollowOn) damaged.set(owner, error as VoxcastError);
      for (const handle of makes) gone.set(handle, error as VoxcastError);
      failed.push(entry);
    }
  };

  await link.call('reserveHandles', { upTo: restores * HANDLES_PER_SESSION });
  for (const entry of script.filter(({ slot }) => !slot)) await perform(entry);
  await Promise.all(script.filter(({ slot }) => slot).map(perform));
  const unwanted = made.filter((handle) => journal.released.has(handle) || !journal.resources.has(handle));
  await Promise.all(unwanted.map((handle) => link.call('release', { handle })));

  const lost = [...gone, ...damaged].flatMap(([handle, error]) => {
    const resource = journal.resources.get(handle);
    if (resource && gone.has(handle)) resource.loss = error;
    return resource ? [{ resource, error }] : [];
  });
  restoresOf.set(journal, restores);
  for (const [entry, edit] of lastEdits) entry.edit = edit;
  journal.forget(failed, [...gone.keys()]);
  return lost;
}
