import { resolve } from 'node:path';
import { VoxcastError, type Channel, type ServerContext } from '../client-sdk/index.js';
import { asVoxcastError, refuse, refuseUnknown } from './faults.js';
import type { BoxContext, BoxPackage } from './graph/box-type.js';
import type { Box } from './graph/box.js';
import { Evaluator } from './graph/evaluator.js';
import { setInput } from './graph/wiring.js';
import { complete } from './language/completion.js';
import { readScript, type Script } from './language/files.js';
import { textOf } from './language/help.js';
import { flowchartOf } from './language/mermaid.js';
import { Frame, Session } from './language/session.js';
import { STANDARD_PACKAGES } from './packages/index.js';
import { WidgetPage } from './widgets/widget-page.js';

/** What an `Interpreter` works with, and where its output goes. */
export interface InterpreterOptions {
  /** The daemon, or the way to get it when a box first needs one. It stays yours to close. */
  server?: ServerContext | (() => Promise<ServerContext>);
  /** A further link to the same daemon, for the viewers of a page. It needs no right to any path. */
  openChannel?: () => Channel | Promise<Channel>;
  /** Your own, which scripts then `include`. */
  packages?: BoxPackage[];
  /** Where `include` looks after the script's own folder; by default the working folder. */
  scriptFolders?: string[];
  /** Where pictures and movies go; by default the working folder. */
  outputFolder?: string;
  /** Lets writers replace files that they did not write themselves. */
  overwrite?: boolean;
  /** Gets what `print`, `help` and `graph` say; by default the console does. */
  print?: (text: string) => void;
  /** Gets warnings, and the failures that follow from a widget. */
  warn?: (text: string) => void;
  /** Told the address of the page, with its token, when the first widget runs. By default it is printed. */
  onPage?: (url: string) => void;
  /** Told how far a box is, from 0 to 100, while it works on the daemon. */
  onProgress?: (box: string, progress: number) => void;
  /** @internal For a daemon whose data folder is not the script's. */
  daemonPath?: (path: string) => string;
}

/** What `describeFile` finds in a script. */
export interface ScriptInfo {
  /** From its `description` command. */
  description?: string;
  /** From its `author` command. */
  author?: string;
  /** Those that it declares, which `runFile` can set. */
  inputs: {
    /** Its key in the `inputs` of `runFile`. */
    name: string;
    /** The name of its port's type. */
    type: string;
    /** What the script says of it, or else what its box says. */
    description: string;
    /** The value that it has unless one is given, as text. */
    initial?: string;
    /** Whether the script fails without a value for it. */
    required: boolean;
  }[];
  /** Its pipeline, as a Mermaid flowchart. */
  graph: string;
}

/** Runs scripts and single commands in one workspace. Calls take effect in the order that they are made. */
export class Interpreter {
  private readonly session: Session;
  private readonly prompt: Frame;
  private readonly evaluator = new Evaluator((box, run) => this.lend(box, run));
  private readonly page: WidgetPage;
  private readonly written = new Set<string>();
  private connecting?: Promise<ServerContext>;
  private turn: Promise<unknown> = Promise.resolve();
  private controller = new AbortController();
  private isClosed = false;

  /** It starts nothing until a box needs it. Call {@link close} when you are done. */
  constructor(private readonly options: InterpreterOptions = {}) {
    const { print = console.log, packages = [], scriptFolders = ['.'] } = options;
    this.page = new WidgetPage({
      server: () => this.server(),
      openChannel: () => options.openChannel?.() ?? refuse('A viewer needs the openChannel option.', 'unavailable'),
      daemonPath: (path) => this.daemonPath(path),
      onPage: options.onPage ?? ((url) => print(`Open ${url}`)),
      evaluator: this.evaluator,
      react: (action) => this.react(action),
    });
    this.session = new Session({
      packages: [...STANDARD_PACKAGES, ...packages],
      scriptFolders,
      evaluator: this.evaluator,
      print,
      onDelete: (box) => this.page.remove(box.family),
    });
    this.prompt = new Frame(this.session.workspace);
  }

  /** Whether a script or a command has said `quit`. */
  get hasQuit(): boolean {
    return this.session.hasQuit;
  }

  /** What a script takes and builds. It is checked, and none of its boxes runs. */
  async describeFile(path: string): Promise<ScriptInfo> {
    const { workspace, declared } = await this.rehearse(await readScript(path));
    const inputs = [...declared.keys()].map((name) => {
      const input = workspace.inputs.get(name)!;
      const description = workspace.notes.get(`input ${name}`) ?? input.port.description;
      return {
        name,
        type: input.port.type.name,
        description,
        initial: textOf(input),
        required: input.box.lacking.includes(input),
      };
    });
    const { description, author } = workspace.type;
    return {
      description: description === Session.UNDESCRIBED ? undefined : description,
      author,
      inputs,
      graph: flowchartOf(workspace),
    };
  }

  /** Checks a whole script, as one that stands alone, and then runs it. `inputs` are for those that it declares. */
  runFile(path: string, inputs: Record<string, string | number | boolean> = {}): Promise<void> {
    return this.inTurn(async () => {
      const script = await readScript(path);
      const { declared, workspace } = await this.rehearse(script);
      const { given } = this.session;
      try {
        for (const [name, value] of Object.entries(inputs)) {
          const reference =
            declared.get(name) ?? refuseUnknown(`${path} has no input "${name}".`, name, declared.keys());
          setInput(workspace.inputs.get(name)!, name, String(value));
          given.set(reference, { name, text: String(value) });
        }
        const lacking = [...declared.keys()].find((name) =>
          workspace.inputs.get(name)!.box.lacking.includes(workspace.inputs.get(name)!),
        );
        if (lacking) refuse(`${path} needs its input ${lacking}. Give it as ${lacking}=VALUE.`);
        await this.session.runScript(script);
      } finally {
        given.clear();
      }
    });
  }

  /** Does commands, one a line, as if they were typed at the prompt. It stops at the first that fails. */
  run(commands: string): Promise<void> {
    return this.inTurn(async () => {
      for (const line of commands.split(/\r\n|\r|\n/)) if (!this.hasQuit) await this.session.runLine(line, this.prompt);
    });
  }

  /** Brings an output such as `sum.Out` up to date, and gives its value. A volume or a list stays the pipeline's. */
  get(reference: string): Promise<unknown> {
    return this.inTurn(async () => {
      const output = this.session.workspace.outputAt(reference);
      await this.evaluator.update(output.box);
      return output.value;
    });
  }

  /** The ways to finish the last word of a line, and that word, as `readline` wants them. */
  complete(line: string): Promise<[string[], string]> {
    return complete(line, this.prompt.scope, this.session);
  }

  /** Makes the call that is under way fail with `cancelled`. */
  cancel(): void {
    this.controller.abort();
  }

  /** Resolves when the user has closed the page or pressed a button that quits; at once if no widget is shown. */
  waitForPage(): Promise<void> {
    return this.hasQuit ? Promise.resolve() : this.page.whenDismissed();
  }

  /** Closes the page, and releases what the boxes hold. */
  async close(): Promise<void> {
    if (this.isClosed) return;
    this.isClosed = true;
    this.cancel();
    await this.turn;
    await this.page.close();
    await this.evaluator.forget(this.session.workspace.family);
  }

  private async rehearse(script: Script): Promise<Session> {
    if (script.text.trim() === '') refuse(`${script.file} is empty.`, 'invalid-data');
    const { packages, scriptFolders } = this.session.host;
    const rehearsal = new Session({ packages, scriptFolders, print: () => undefined });
    await rehearsal.runScript(script);
    return rehearsal;
  }

  private inTurn<Result>(action: () => Promise<Result>): Promise<Result> {
    const result = this.turn.then(() => {
      if (this.isClosed) refuse('The interpreter is closed.', 'cancelled');
      this.controller = new AbortController();
      return action();
    });
    this.turn = result.catch(() => undefined);
    return result;
  }

  /** Nobody awaits what a widget sets off, so its failure is told. */
  private async react(action: () => unknown): Promise<string | undefined> {
    try {
      await this.inTurn(async () => {
        await action();
        await this.session.running?.settle();
      });
      if (this.hasQuit) this.page.dismiss();
      return undefined;
    } catch (error) {
      const { message, code } = asVoxcastError(error);
      if (code !== 'cancelled') this.warn(message);
      return message;
    }
  }

  private warn(text: string): void {
    (this.options.warn ?? console.warn)(text);
  }

  private daemonPath(path: string): string {
    return this.options.daemonPath?.(path) ?? path;
  }

  private async server(): Promise<ServerContext> {
    const { server = refuse('This box needs a daemon. Give the interpreter a server.', 'unavailable') } = this.options;
    if (typeof server !== 'function') return server;
    return (this.connecting ??= server()).catch((error: unknown) => {
      this.connecting = undefined;
      throw error;
    });
  }

  private async lend<Result>(box: Box, run: (context: BoxContext) => Promise<Result>): Promise<Result> {
    const {
      options,
      written,
      controller: { signal },
    } = this;
    if (signal.aborted) throw new VoxcastError('cancelled', 'It was cancelled.');
    return run({
      box,
      page: this.page,
      server: () => this.server(),
      call: { signal, onProgress: (progress) => options.onProgress?.(box.path, progress) },
      daemonPath: (path) => this.daemonPath(path),
      localPath: (path) => resolve(options.outputFolder ?? '.', path),
      warn: (message) => this.warn(`${box.path}: ${message}`),
      command: (line) => this.session.runLine(line, new Frame(box.parent!)),
      async writing(path, write) {
        await write(options.overwrite === true || written.has(path)).catch((error: unknown) => {
          if (asVoxcastError(error).code !== 'already-exists') throw error;
          refuse(`${JSON.stringify(path)} exists. Choose another name, or run with --overwrite.`, 'already-exists');
        });
        written.add(path);
      },
    });
  }
}
