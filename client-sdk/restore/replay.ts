import { VoxcastError } from '../../shared/errors.js';
import type { Link } from '../link.js';
import type { Entry, Journal, Loss } from './journal.js';

/** Each stay at the daemon numbers its handles in a range of this size. */
const HANDLES_PER_STAY = 2 ** 32;

const staysOf = new WeakMap<Journal, number>();

function nameOf({ args }: Entry): string {
  const { path } = args as { path?: string };
  return path === undefined ? 'It' : JSON.stringify(path);
}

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
 * If the link ends meanwhile, it throws and leaves the journal as it was.
 */
export async function replay(link: Link, journal: Journal): Promise<Loss[]> {
  const stays = (staysOf.get(journal) ?? 0) + 1;
  const { script } = journal;
  const made = script.flatMap(({ makes }) => makes);
  /** Resources that are gone, and those that have lost part of their state. */
  const [gone, damaged] = [new Map<number, VoxcastError>(), new Map<number, VoxcastError>()];
  const failed: Entry[] = [];
  for (const handle of journal.resources.keys()) {
    if (made.includes(handle)) continue;
    gone.set(handle, new VoxcastError('not-found', 'It was held only in the memory of the daemon. Make it again.'));
  }

  const perform = async (entry: Entry): Promise<void> => {
    const { method, args, uses, makes, owner } = entry;
    const missing = [...uses, owner].map((handle) => gone.get(handle!)).find(Boolean);
    try {
      if (missing) throw missing;
      await (owner === undefined ? remake(link, entry) : link.call(method, args as never));
    } catch (error) {
      if (link.ending || (error as VoxcastError).code === 'cancelled') throw link.ending ?? error;
      // An engine whose volume is gone keeps its parameters for the next. Only the volume is reported.
      const isFollowOn = failed.some((earlier) => earlier.owner === owner);
      if (owner !== undefined && !missing && !isFollowOn) damaged.set(owner, error as VoxcastError);
      for (const handle of makes) gone.set(handle, error as VoxcastError);
      failed.push(entry);
    }
  };

  await link.call('reserveHandles', { upTo: stays * HANDLES_PER_STAY });
  for (const entry of script.filter(({ slot }) => !slot)) await perform(entry);
  await Promise.all(script.filter(({ slot }) => slot).map(perform));
  const unwanted = made.filter((handle) => journal.released.has(handle) || !journal.resources.has(handle));
  await Promise.all(unwanted.map((handle) => link.call('release', { handle })));

  const lost = [...gone, ...damaged].flatMap(([handle, error]) => {
    const resource = journal.resources.get(handle);
    if (resource && gone.has(handle)) resource.loss = error;
    return resource ? [{ resource, error }] : [];
  });
  staysOf.set(journal, stays);
  journal.forget(failed, [...gone.keys()]);
  return lost;
}
