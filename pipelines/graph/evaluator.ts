import { VoxcastError } from '../../client-sdk/index.js';
import { asVoxcastError, refuse } from '../faults.js';
import type { BoxContext, BoxDefinition } from './box-type.js';
import { isControl, type Box } from './box.js';
import { Holdings } from './holdings.js';
import { signalType } from './types.js';
import { upstreamOf } from './wiring.js';

/** Lends a box its context for one run. */
export type Runner = <Result>(box: Box, run: (context: BoxContext) => Promise<Result>) => Promise<Result>;

function blamed(box: Box, failure: unknown): VoxcastError {
  const { code, message, details } = asVoxcastError(failure);
  const origin = box.place ? `, made at ${box.place.file}:${box.place.line}` : '';
  return new VoxcastError(code, `${box.path} (${box.typeName}${origin}): ${message}`, { ...details, box: box.path });
}

/** A change marks what depends on it, and nothing runs until a result is asked for or a box is due. */
export class Evaluator {
  /** Reactive boxes that have changed, and those that were signalled. */
  private readonly due = new Set<Box>();
  private readonly holdings = new Holdings();

  constructor(private readonly runner: Runner) {}

  /** Tells of a change to a box: to an input, or, where it is `forced`, to something of its own. */
  changed(start: Box, { forced = false } = {}): void {
    start.isForced ||= forced;
    const reached = new Set([start]);
    for (const box of reached) {
      box.isOutOfDate = true;
      if (box.mode === 'Reactive') this.due.add(box);
      if (box.parent?.parent) reached.add(box.parent);
      for (const { port, targets } of box.ownOutputs) {
        // While a pipeline is still being put together, it sets nothing off.
        const isSignal = port.type === signalType && box.family.some(({ hasRun }) => hasRun);
        for (const target of targets) {
          reached.add(target.box);
          if (isSignal) for (const forced of this.force(target.box)) reached.add(forced);
        }
      }
    }
  }

  /** Has a box run at the next `settle`, changed or not. */
  signal(box: Box): void {
    for (const forced of this.force(box)) this.changed(forced);
  }

  /** Runs what is due. A Reactive box waits until it has all its inputs. */
  async settle(): Promise<void> {
    const done = new Set<Box>();
    const due = [...this.due];
    this.due.clear();
    const failures = [];
    for (const box of due) {
      const isWaiting =
        box.mode === 'Reactive' && [...upstreamOf(box).keys()].some(({ lacking }) => lacking.length > 0);
      try {
        if (!isWaiting) await this.update(box, done);
      } catch (error) {
        failures.push(asVoxcastError(error));
      }
    }
    if (failures[0]) throw failures[0];
  }

  /** Brings a box up to date. Within one `done`, none runs twice. */
  async update(box: Box, done = new Set<Box>()): Promise<void> {
    if (done.has(box)) return;
    this.due.delete(box);
    // Keeps the stack flat in a long chain.
    await Promise.resolve();
    for (const source of box.sources) await this.update(source, done);
    try {
      this.takeInputs(box);
      const isNeeded =
        box.isForced ||
        box.mode === 'Always' ||
        box.ownInputs.some(({ isModified, name }) => isModified && !isControl(name));
      if (isNeeded && 'process' in box.type) await this.process(box, box.type);
    } catch (error) {
      box.isForced = box.isOutOfDate = true;
      throw blamed(box, error);
    }
    for (const input of box.ownInputs) input.isModified = false;
    box.isForced = box.isOutOfDate = false;
    box.hasRun = true;
    done.add(box);
  }

  /** Releases what boxes hold that are gone. */
  async forget(boxes: Box[]): Promise<void> {
    for (const box of boxes) {
      this.due.delete(box);
      for (const output of box.ownOutputs) await this.holdings.letGo(output.value);
    }
  }

  /** A complex box does its work in its ends. */
  private force(start: Box): Set<Box> {
    this.due.add(start);
    const forced = new Set([start]);
    for (const box of forced) {
      box.isForced = true;
      for (const end of box.ends) forced.add(end);
    }
    return forced;
  }

  private takeInputs(box: Box): void {
    for (const input of box.ownInputs) {
      const { link } = input;
      if (!link || link.version === link.from.version || input.port.type === signalType) continue;
      input.value = link.convert(link.from.value);
      input.isModified = true;
      link.version = link.from.version;
    }
    const [lacking] = box.lacking;
    if (lacking) refuse(`Its input ${lacking.name} has no value. Set it, or connect it.`, 'invalid-state');
  }

  private async process(box: Box, type: BoxDefinition): Promise<void> {
    const values = Object.fromEntries(
      box.ownInputs.flatMap(({ name, value }) => (isControl(name) ? [] : [[name, value]])),
    );
    const results = await this.runner(box, async (context) => type.process(values, context));
    const outputs = box.ownOutputs.filter(({ name }) => !isControl(name));
    const missing = outputs.find(({ name }) => results?.[name] === undefined);
    if (missing) refuse(`It gave no value for its output ${missing.name}.`, 'invalid-state');
    // Even an equal value counts as new: the file that a writer names is not the one that it was.
    const before = outputs.map(({ value }) => value);
    for (const output of outputs) Object.assign(output, { value: results[output.name], version: output.version + 1 });
    // As after a box that always runs. Those on the way to the result are about to be brought up to date.
    const behind = new Set(outputs.flatMap(({ targets }) => [...targets].map((target) => target.box)));
    for (const later of behind) {
      later.isOutOfDate = true;
      for (const { targets } of later.ownOutputs) for (const target of targets) behind.add(target.box);
    }
    for (const { value } of outputs) this.holdings.hold(value);
    for (const value of before) await this.holdings.letGo(value);
  }
}
