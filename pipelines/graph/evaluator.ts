import { VoxcastError } from '../../client-sdk/index.js';
import { asVoxcastError, refuse } from '../faults.js';
import type { BoxContext, BoxDefinition } from './box-type.js';
import { isControl, type Box } from './box.js';
import { Holdings } from './holdings.js';
import { signalType } from './types.js';
import { walk } from './wiring.js';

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
  /** Boxes that are up to date, like all that they need, with none among them that always runs. */
  private readonly current = new Set<Box>();
  /** Boxes that are out of date, like all that they reach, with none among them that a further change would set off. */
  private readonly marked = new Set<Box>();
  private readonly holdings = new Holdings();

  constructor(private readonly runner: Runner) {}

  /** Tells of a change to a box: to an input, or, where it is `forced`, to something of its own. */
  changed(start: Box, { forced = false } = {}): void {
    start.isForced ||= forced;
    const reached = new Set([start]);
    const reach = (box: Box): unknown => this.marked.has(box) || reached.add(box);
    let isPassive = true;
    for (const box of reached) {
      box.isOutOfDate = true;
      this.current.delete(box);
      if (box.mode === 'Reactive') this.due.add(box);
      box.dependents.forEach(reach);
      const signalled = box.ownOutputs.flatMap(({ port, targets }) => (port.type === signalType ? [...targets] : []));
      if (box.mode !== 'Pipeline' || signalled.length > 0) isPassive = false;
      // While a pipeline is still being put together, it sets nothing off.
      if (signalled.length === 0 || !box.family.some(({ hasRun }) => hasRun)) continue;
      for (const target of signalled) this.force(target.box).forEach(reach);
    }
    if (isPassive) for (const box of reached) this.marked.add(box);
    else this.marked.clear();
  }

  /** Tells of a new connection for signals or a change of mode, which alter what a change or an update sets off. */
  rewired(): void {
    this.current.clear();
    this.marked.clear();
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
      const isWaiting = box.mode === 'Reactive' && this.lacksInput(box);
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
    if (this.current.has(box)) return;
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
    this.marked.delete(box);
    if (box.mode !== 'Always' && box.sources.every((source) => this.current.has(source))) this.current.add(box);
    done.add(box);
  }

  /** Releases what boxes hold that are gone. */
  async forget(boxes: Box[]): Promise<void> {
    for (const box of boxes) {
      for (const boxes of [this.due, this.current, this.marked]) boxes.delete(box);
      for (const output of box.ownOutputs) await this.holdings.letGo(output.value);
    }
  }

  private lacksInput(start: Box): boolean {
    for (const [{ lacking }] of walk(start, (box) => (this.current.has(box) ? [] : box.sources))) {
      if (lacking.length > 0) return true;
    }
    return false;
  }

  /** A complex box does its work in its ends. */
  private force(start: Box): Set<Box> {
    this.due.add(start);
    const forced = new Set([start]);
    for (const box of forced) {
      box.isForced = true;
      this.current.delete(box);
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
      if (isControl(input.name)) this.rewired();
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
      if (later.isOutOfDate) continue;
      later.isOutOfDate = true;
      for (const { targets } of later.ownOutputs) for (const target of targets) behind.add(target.box);
    }
    for (const { value } of outputs) this.holdings.hold(value);
    for (const value of before) await this.holdings.letGo(value);
  }
}
