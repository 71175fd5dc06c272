import { isDeepStrictEqual } from 'node:util';
import type { WebSocket } from 'ws';
import { z } from 'zod';
import { VoxcastError, type Channel, type ServerContext } from '../../client-sdk/index.js';
import { asVoxcastError, refuse } from '../faults.js';
import type { Box } from '../graph/box.js';
import type { Evaluator } from '../graph/evaluator.js';
import type { Scene } from '../packages/scene.js';
import type {
  Listing,
  PageMessage,
  PageState,
  Question,
  SharedScene,
  Widget,
  WidgetState,
  WidgetValue,
} from './messages.js';
import { servePage, type PageServer } from './page-server.js';
import { Tickets } from './tickets.js';

/** A page that is reloaded is back within this. */
const RETURN_MS = 3000;

const messageSchema: z.ZodType<PageMessage> = z.union([
  z.object({
    type: z.enum(['event', 'answer']),
    id: z.int(),
    value: z.union([z.number(), z.string(), z.array(z.number()), z.null()]),
  }),
  z.object({ type: z.literal('browse'), folder: z.string() }),
]);

export interface DeskHost {
  server(): Promise<ServerContext>;
  openChannel(this: void): Channel | Promise<Channel>;
  daemonPath(path: string): string;
  onPage(url: string): void;
  evaluator: Evaluator;
  /** Runs an action in its turn, then whatever is due, and gives the message of a failure. */
  react(action: () => unknown): Promise<string | undefined>;
}

export const isInDataFolder = (path: string): boolean => !/^([/\\]|\w:[/\\])|(^|[/\\])\.\.([/\\]|$)/.test(path);

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** The widgets that have run and the question that is being asked, kept in step with every open page. */
export class Desk {
  private readonly tickets = new Tickets();
  private readonly shown = new Map<Box, { widget: Widget; onEvent?: (value: WidgetValue) => unknown }>();
  private readonly memories = new WeakMap<Box, Map<string, { initial: unknown; value: unknown }>>();
  private readonly pages = new Set<WebSocket>();
  /** The latest value of each control whose event waits for its turn. A fast drag skips those between. */
  private readonly waiting = new Map<string, WidgetValue>();
  private readonly leaveWatchers = new Set<() => void>();
  private asked?: { question: Question & { id: number }; answer(value: WidgetValue): void };
  private serving?: Promise<PageServer>;
  private lastId = 0;
  private reactions = 0;
  private failure?: string;
  private absence?: NodeJS.Timeout;
  private hasLeft = false;

  constructor(private readonly host: DeskHost) {}

  /** What the user has made of a value. It starts anew when the script gives another initial one. */
  remember<Value>(box: Box, initial: Value, key = ''): { value: Value } {
    const memories = this.memories.get(box) ?? new Map<string, { initial: unknown; value: unknown }>();
    this.memories.set(box, memories);
    if (!memories.has(key) || !isDeepStrictEqual(memories.get(key)!.initial, initial))
      memories.set(key, { initial, value: initial });
    return memories.get(key) as { value: Value };
  }

  /** Tells that the user has changed something of a box's own. */
  changed(box: Box): void {
    this.host.evaluator.changed(box, { forced: true });
  }

  /** Lets the page open a scene, until no widget shows it. */
  async share(scene: Scene): Promise<SharedScene> {
    return this.tickets.share(await this.host.server(), scene);
  }

  /** Puts a box's widget on the page, or updates it, and gives its number. After `onEvent` the box runs again. */
  async show(box: Box, state: WidgetState, title: string, onEvent?: (value: WidgetValue) => unknown): Promise<number> {
    const id = this.shown.get(box)?.widget.id ?? ++this.lastId;
    this.shown.set(box, { widget: { ...state, id, windowTitle: title || box.path.split('/')[0]! }, onEvent });
    await this.open();
    await this.tickets.keepOnly(this.widgets);
    return id;
  }

  async remove(boxes: Box[]): Promise<void> {
    for (const box of boxes) this.shown.delete(box);
    this.publish();
    await this.tickets.keepOnly(this.widgets);
  }

  /** Shows a dialog, and waits for its answer. */
  async ask(question: Question, signal?: AbortSignal): Promise<NonNullable<WidgetValue>> {
    const answered = new Promise<WidgetValue>(
      (answer) => (this.asked = { question: { ...question, id: ++this.lastId }, answer }),
    );
    const dismiss = (): void => this.asked?.answer(null);
    signal?.addEventListener('abort', dismiss);
    try {
      await this.open();
      return (await answered) ?? refuse('Nothing was chosen.', 'cancelled');
    } finally {
      signal?.removeEventListener('abort', dismiss);
      this.asked = undefined;
      this.publish();
    }
  }

  whenLeft(): Promise<void> {
    return this.shown.size === 0 || this.hasLeft
      ? Promise.resolve()
      : new Promise((resolve) => this.leaveWatchers.add(resolve));
  }

  leave(): void {
    this.hasLeft = true;
    this.asked?.answer(null);
    for (const watcher of this.leaveWatchers) watcher();
    this.leaveWatchers.clear();
  }

  async close(): Promise<void> {
    this.leave();
    this.pages.clear();
    clearTimeout(this.absence);
    await (await this.serving?.catch(() => undefined))?.close();
    await this.remove([...this.shown.keys()]);
  }

  private get widgets(): Widget[] {
    return [...this.shown.values()].map(({ widget }) => widget);
  }

  private async open(): Promise<void> {
    this.serving ??= servePage((page) => this.admit(page), this.host.openChannel).then((served) => {
      this.host.onPage(served.url);
      return served;
    });
    await this.serving.catch((error: Error) => {
      throw new VoxcastError('unavailable', `The page cannot be served: ${error.message}.`);
    });
    this.publish();
  }

  private publish(): void {
    const { widgets, failure } = this;
    const state: PageState = {
      type: 'state',
      widgets,
      question: this.asked?.question,
      isBusy: this.reactions > 0,
      failure,
    };
    for (const page of this.pages) page.send(JSON.stringify(state));
  }

  private admit(page: WebSocket): void {
    clearTimeout(this.absence);
    this.hasLeft = false;
    this.pages.add(page);
    page.on('close', () => {
      if (this.pages.delete(page) && this.pages.size === 0) this.absence = setTimeout(() => this.leave(), RETURN_MS);
    });
    page.on('message', (data: Buffer) => {
      const message = messageSchema.safeParse(parseJson(data.toString())).data;
      if (!message) page.close();
      else if (message.type === 'browse')
        void this.list(message.folder).then((listing) => page.send(JSON.stringify(listing)));
      else if (message.type === 'event') void this.take(message.id, message.value);
      else if (message.id === this.asked?.question.id) this.asked.answer(message.value);
    });
    this.publish();
  }

  private async list(folder: string): Promise<Listing> {
    try {
      if (!isInDataFolder(folder)) refuse(`${JSON.stringify(folder)} is not in the data folder.`, 'forbidden');
      const entries = await (await this.host.server()).browse(this.host.daemonPath(folder));
      return { type: 'listing', folder, entries: entries.map(({ name, type }) => ({ name, type })) };
    } catch (error) {
      return { type: 'listing', folder, entries: [], failure: asVoxcastError(error).message };
    }
  }

  private async take(id: number, value: WidgetValue): Promise<void> {
    const [box, entry] = [...this.shown].find(([, { widget }]) => widget.id === id) ?? [];
    if (!box || !entry?.onEvent) return;
    const { kind } = entry.widget;
    // A viewer's events are those of its planes, each by its place.
    const control = kind === 'viewer' && Array.isArray(value) ? `${id}/${value[0]}` : `${id}`;
    const isWaiting = this.waiting.has(control);
    this.waiting.set(control, value);
    if (isWaiting && kind !== 'button') return;
    this.reactions++;
    this.publish();
    this.failure = await this.host.react(async () => {
      const latest = this.waiting.get(control) ?? null;
      this.waiting.delete(control);
      await this.shown.get(box)?.onEvent?.(latest);
      if (!this.shown.has(box)) return;
      this.changed(box);
      await this.host.evaluator.update(box);
    });
    this.reactions--;
    this.publish();
  }
}
