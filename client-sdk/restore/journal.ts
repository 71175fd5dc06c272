import type { VoxcastError } from '../../shared/errors.js';
import type { ArgsOf, MethodName } from '../../shared/protocol/table.js';
import type { ResourceContext } from '../contexts/resource-context.js';
import { RECIPES, SLOTS, type Recipe, type Slot } from './recipes.js';

/** Something that could not be restored after a lost connection. */
export interface Loss {
  /** The volume, octree or engine, as the app holds it. */
  resource: ResourceContext;
  error: VoxcastError;
}

/** A call to make again. */
export interface Entry {
  method: MethodName;
  args: unknown;
  recipe: Recipe;
  uses: number[];
  makes: number[];
  identity?: string;
  /** Whose state it sets. */
  owner?: number;
  slot?: Slot;
}

/** A call that is under way. */
interface Begun {
  succeeded(result: unknown): void;
  failed(): void;
}

/** The fewest calls that would bring a new connection to the state of this one. */
export class Journal {
  /** What the app holds, and what it has released but an entry still needs. */
  readonly resources = new Map<number, ResourceContext>();
  readonly released = new Set<number>();
  private entries: Entry[] = [];
  private readonly jobs = new Map<number, { method: MethodName; args: unknown }>();

  /** Resources first, in the order that they were made, and then their state. */
  get script(): Entry[] {
    const rank = ({ slot }: Entry): number => (slot ? SLOTS.indexOf(slot) : -1);
    return [...this.entries].sort((a, b) => rank(a) - rank(b));
  }

  track(resource: ResourceContext): void {
    this.resources.set(resource.handle, resource);
  }

  begin(method: MethodName, given: unknown): Begun | undefined {
    if (method === 'release') {
      const release = (): void => this.release((given as ArgsOf<'release'>).handle);
      return { succeeded: release, failed: release };
    }
    if (method === 'finishJob') {
      const { job } = given as ArgsOf<'finishJob'>;
      const started = this.jobs.get(job);
      return started && { succeeded: (result) => this.finishJob(job, started, result), failed() {} };
    }
    const doer = method === 'startJob' ? ((given as ArgsOf<'startJob'>).method as MethodName) : method;
    // The caller may change its objects later. What cannot be copied is refused when it is sent.
    const args = RECIPES[doer] && copyOf(given);
    if (!args) return undefined;
    const succeeded = (result: unknown): void => {
      if (method !== 'startJob') return this.record(method, args, result);
      this.jobs.set((result as { job: number }).job, { method: doer, args: (args as ArgsOf<'startJob'>).args });
    };
    return { succeeded, failed() {} };
  }

  /** Drops what a restore could not bring back. */
  forget(entries: Entry[], handles: number[]): void {
    this.jobs.clear();
    this.entries = this.entries.filter((entry) => !entries.includes(entry));
    for (const handle of handles) this.resources.delete(handle);
    this.prune();
  }

  private finishJob(job: number, { method, args }: { method: MethodName; args: unknown }, result: unknown): void {
    this.jobs.delete(job);
    this.record(method, args, result);
  }

  private record(method: MethodName, given: unknown, result: unknown): void {
    const recipe = RECIPES[method] as Recipe;
    const parts = recipe.split?.(given);
    if (parts) return parts.forEach((part) => this.record(...part, result));
    const { owner, slot, resets = [] } = recipe.sets?.(given) ?? {};
    const replaced = this.entries.filter(
      (entry) => slot && entry.owner === owner && [slot, ...resets].includes(entry.slot!),
    );
    const earlier = replaced.find((entry) => entry.method === method);
    const args = earlier && recipe.merge ? recipe.merge(earlier.args, given) : given;
    const [uses, makes] = [recipe.uses?.(args) ?? [], recipe.makes?.(result) ?? []];
    const identity = recipe.identity && JSON.stringify(recipe.identity(result));
    this.entries = this.entries.filter((entry) => !replaced.includes(entry));
    this.entries.push({ method, args, recipe, uses, makes, identity, owner, slot });
    if (replaced.some((entry) => entry.uses.length > 0)) this.prune();
  }

  private release(handle: number): void {
    this.released.add(handle);
    this.prune();
  }

  /** Keeps only what the app holds, and whatever that is made from. */
  private prune(): void {
    const made = this.entries.flatMap(({ makes }) => makes);
    const needed = new Set([...made, ...this.resources.keys()].filter((handle) => !this.released.has(handle)));
    const isNeeded = ({ makes, owner }: Entry): boolean => [...makes, owner].some((handle) => needed.has(handle!));
    for (let count = 0; count < needed.size;) {
      count = needed.size;
      for (const handle of this.entries.filter(isNeeded).flatMap(({ uses }) => uses)) needed.add(handle);
    }
    this.entries = this.entries.filter(isNeeded);
    const stillMade = new Set(this.entries.flatMap(({ makes }) => makes));
    for (const handle of this.released) {
      if (needed.has(handle)) continue;
      this.resources.delete(handle);
      if (!stillMade.has(handle)) this.released.delete(handle);
    }
  }
}

function copyOf(args: unknown): unknown {
  try {
    return structuredClone(args);
  } catch {
    return undefined;
  }
}
