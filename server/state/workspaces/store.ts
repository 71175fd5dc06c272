import { randomUUID } from 'node:crypto';
import { VoxcastError } from '../../../shared/errors.js';
import type { Manifest, WorkspaceInfo } from '../../../shared/workspaces.js';
import { quote } from '../../formats/faults.js';
import type { Bytes } from '../container.js';
import { nameFor, type StateFolder } from '../folder.js';
import { WorkspaceFolder, type Latest, type Part } from './folder.js';
import { infoOf, usedParts, type Head } from './head.js';

const ROOT = 'workspaces';
const MAX_WORKSPACES = 10_000;
const READS_AT_A_TIME = 16;
const DAY_MS = 86_400_000;

/** What a save may replace. */
export interface Terms {
  overwrite?: boolean;
  revision?: string;
  replaces?: string[];
}

/** Stores what `encode` gives, unless the workspace has `content` already. `content` is an object that never changes. */
export type AddPart = (content: object, encode: () => Bytes | Promise<Bytes>) => Promise<Part>;

export type Draft = Omit<Manifest, 'name' | 'revision' | 'revisedAt' | 'savedAt' | 'parts'> & { data: string };

/** The ids under which labels, meshes and volumes are stored. */
const storedAs = new WeakMap<object, Set<string>>();
/** By the absolute path of a workspace: the last call that this daemon has been given for it. */
const turns = new Map<string, Promise<unknown>>();

export function noteStored(content: object, id: string): void {
  storedAs.set(content, (storedAs.get(content) ?? new Set<string>()).add(id));
}

function taken(name: string, remedy: string): VoxcastError {
  return new VoxcastError('already-exists', `The workspace ${quote(name)} ${remedy}.`, { name });
}

/** The workspaces of one user, as far as one token reaches. Calls for one name take effect in order. */
export class WorkspaceStore {
  private readonly path: string;

  constructor(
    private readonly state: StateFolder,
    subject: string | undefined,
    private readonly isWithinReach: (manifest: Manifest) => Promise<boolean>,
  ) {
    this.path = `${ROOT}/${subject === undefined ? 'static-token' : nameFor(subject)}`;
  }

  /** It waits for saves that are under way. Workspaces that cannot be read are left out. */
  async list(): Promise<WorkspaceInfo[]> {
    const prefix = `${this.state.root}/${this.path}/`;
    await Promise.all([...turns].flatMap(([path, turn]) => (path.startsWith(prefix) ? [turn] : [])));
    const [names, all] = [await this.state.list(this.path), [] as WorkspaceInfo[]];
    const readSome = async (): Promise<void> => {
      for (let name; (name = names.pop());) {
        const { head } = await new WorkspaceFolder(this.state, `${this.path}/${name}`).latest();
        if (head && (await this.isWithinReach(head.manifest))) all.push(infoOf(head));
      }
    };
    await Promise.all(Array.from({ length: READS_AT_A_TIME }, readSome));
    return all.sort((a, b) => b.savedAt.localeCompare(a.savedAt));
  }

  /** It counts as a use, which puts off its expiry. */
  read(name: string): Promise<Head> {
    return this.inTurn(name, async (folder) => {
      const { head, fault } = await this.reachable(name, folder);
      if (!head) throw fault!;
      await this.state.touch(folder.path);
      return head;
    });
  }

  /** Hands `use` a part of the present workspace. */
  async withPart<Result>(
    name: string,
    id: string,
    use: (folder: WorkspaceFolder, part: Part) => Promise<Result>,
  ): Promise<Result> {
    const find = async (): Promise<Part> => {
      const part = (await this.read(name)).manifest.parts.find((each) => each.id === id);
      if (part) return part;
      throw new VoxcastError('not-found', `${quote(name)} was saved anew meanwhile. Try again.`, { isReplaced: true });
    };
    const part = await find();
    return use(this.folderOf(name), part).catch(async (error: unknown) => {
      await find();
      throw error;
    });
  }

  /** The workspace stays as it was unless all of this succeeds. */
  save(name: string, terms: Terms, make: (addPart: AddPart) => Promise<Draft>): Promise<Head> {
    return this.inTurn(name, async (folder) => {
      const before = await folder.latest();
      await this.checkTerms(name, terms, before);
      await this.state.makeFolder(folder.path);
      const [parts, written] = [[...(before.head?.manifest.parts ?? [])], [] as Part[]];
      const addPart: AddPart = async (content, encode) => {
        const stored = parts.find(({ id }) => storedAs.get(content)?.has(id));
        if (stored) return stored;
        const part = await folder.writePart(await encode());
        noteStored(content, part.id);
        for (const list of [parts, written]) list.push(part);
        return part;
      };
      try {
        const { data, ...draft } = await make(addPart);
        const [{ revision = randomUUID() }, savedAt, last] = [terms, new Date().toISOString(), before.head?.manifest];
        const times = { savedAt, revisedAt: last?.revision === revision ? last.revisedAt : savedAt };
        const used = new Set(usedParts(draft));
        const head = {
          manifest: { ...draft, name, revision, ...times, parts: parts.filter(({ id }) => used.has(id)) },
          data,
        };
        if (await folder.commit(head, before)) return head;
        throw taken(name, 'was saved through another daemon at the same moment. Open it again');
      } catch (error) {
        // A daemon that has built on this very save still needs them.
        const needed = await folder.latest().then(
          ({ head }) => head?.manifest.parts ?? [],
          () => written,
        );
        await folder.removeParts(written.filter((part) => !needed.some(({ id }) => id === part.id)));
        throw error;
      }
    });
  }

  remove(name: string, revision?: string): Promise<void> {
    return this.inTurn(name, async (folder) => {
      const { head } = await this.reachable(name, folder);
      if (revision !== undefined && head?.manifest.revision !== revision)
        throw taken(name, 'has another revision by now');
      await this.state.remove(folder.path);
    });
  }

  private async reachable(name: string, folder: WorkspaceFolder): Promise<Latest> {
    const latest = await folder.latest();
    if (latest.number === 0)
      throw new VoxcastError('not-found', `There is no workspace ${quote(name)} for this token.`);
    if (!latest.head || (await this.isWithinReach(latest.head.manifest))) return latest;
    throw new VoxcastError('forbidden', `The token does not reach all scans of ${quote(name)}. Ask for one that does.`);
  }

  private async checkTerms(
    name: string,
    { overwrite, revision, replaces }: Terms,
    { number, head }: Latest,
  ): Promise<void> {
    if (number === 0) {
      if ((await this.state.list(this.path)).length < MAX_WORKSPACES) return;
      throw new VoxcastError('limit-exceeded', `A user can have ${MAX_WORKSPACES} workspaces. Delete some.`);
    }
    if (head && !(await this.isWithinReach(head.manifest))) {
      throw taken(name, 'holds scans that the token does not reach. Choose another name');
    }
    if (overwrite || (head && [revision, ...(replaces ?? [])].includes(head.manifest.revision))) return;
    throw taken(name, `${replaces ? 'has been saved since' : 'exists'}. Choose another name, or set overwrite`);
  }

  private folderOf(name: string): WorkspaceFolder {
    return new WorkspaceFolder(this.state, `${this.path}/${nameFor(name)}`);
  }

  private inTurn<Result>(name: string, action: (folder: WorkspaceFolder) => Promise<Result>): Promise<Result> {
    const folder = this.folderOf(name);
    const key = `${this.state.root}/${folder.path}`;
    const done = (turns.get(key) ?? Promise.resolve()).then(() => action(folder));
    const turn: Promise<unknown> = Promise.allSettled([done]).then(() => turns.get(key) === turn && turns.delete(key));
    turns.set(key, turn);
    return done;
  }
}

/** Removes the workspaces, of all users, that have been neither saved nor opened for `workspaceDays`. */
export async function removeExpiredWorkspaces(state: StateFolder): Promise<void> {
  for (const user of await state.list(ROOT)) {
    for (const name of await state.list(`${ROOT}/${user}`)) {
      const path = `${ROOT}/${user}/${name}`;
      if (Date.now() - (await state.usedAt(path))! > state.settings.workspaceDays * DAY_MS) await state.remove(path);
    }
  }
}
