import { effect, signal } from '@preact/signals';
import type {
  CallOptions,
  LabelChange,
  LabelHistory,
  LabelInfo,
  LabelStyle,
  ScreenPoint,
  SegmentationContext,
} from '../../client-sdk/index.js';
import { download } from '../../ui-kit/files.js';
import { attempt, notify } from './notices.js';
import { perStudy, type Study } from './study.js';
import { runTask } from './task.js';

/** Function 0 is the look that is being edited. */
const TINT_FUNCTIONS = [1, 2, 3, 4, 5, 6, 7];
const NO_HISTORY: LabelHistory = { undo: [], redo: [] };

/** What the scissors and a click do with what they take. */
export type Action = 'remove' | 'keep' | 'label';

type Operation<Result> = (segmentation: SegmentationContext, options: CallOptions) => Promise<Result>;

/** The labels of a study. The daemon is asked for a segmentation only when one is first needed: it takes memory. */
export class Labels {
  /** Without label 0. */
  readonly all = signal<LabelInfo[]>([]);
  readonly history = signal(NO_HISTORY);
  readonly action = signal<Action>('remove');
  readonly selected = signal<number | undefined>();
  /** The loop of the scissors, in pixels of the 3D view's canvas. */
  readonly outline = signal<readonly ScreenPoint[]>([]);
  private starting?: Promise<SegmentationContext>;
  private lastRun: Promise<unknown> = Promise.resolve();

  constructor(private readonly study: Study) {
    const stopTinting = effect(() => this.tint());
    study.view('3d').queue.on('connection', ({ state }) => state === 'connected' && this.forget());
    study.signal.addEventListener('abort', () => {
      stopTinting();
      void this.starting?.then((segmentation) => segmentation.releaseSessionResources()).catch(() => undefined);
    });
  }

  /** The label and the side that the present action gives. */
  get painting(): { label?: number; side?: 'outside' } {
    const action = this.action.peek();
    return action === 'label' ? { label: this.freeLabel() } : action === 'keep' ? { side: 'outside' } : {};
  }

  get freeTint(): number | undefined {
    return TINT_FUNCTIONS.find((index) => this.all.value.every(({ transferFunction }) => transferFunction !== index));
  }

  /** Beyond 255 where all are taken, which the daemon refuses. */
  freeLabel(): number {
    const taken = new Set(this.all.peek().map(({ label }) => label));
    let label = 1;
    while (taken.has(label)) label++;
    return label;
  }

  /** Runs an operation under a progress bar, after those asked for before. It gives nothing if that fails. */
  run<Result>(title: string, operation: Operation<Result>): Promise<Result | undefined> {
    let result: Result | undefined;
    const work = async (_: unknown, options: CallOptions): Promise<void> => {
      const segmentation = await this.segmentation();
      result = await operation(segmentation, options);
      await this.refresh(segmentation);
    };
    const start = (): unknown => this.study.signal.aborted || runTask(title, `${title} failed`, work);
    this.lastRun = this.lastRun.then(start);
    return this.lastRun.then(() => result);
  }

  async edit(title: string, operation: Operation<LabelChange>): Promise<LabelChange> {
    const change = await this.run(title, operation);
    if (change?.warnings.length) notify({ kind: 'warning', title, details: change.warnings });
    else if (change?.voxels === 0) notify({ kind: 'info', title: 'No voxel changed.' });
    return change ?? { voxels: 0, ml: 0, warnings: [] };
  }

  removeTable(): void {
    void this.edit('Removing the table', (segmentation, options) => segmentation.removeTable(options));
  }

  travel(direction: 'undo' | 'redo'): void {
    if (this.starting) void this.run(direction === 'undo' ? 'Undoing' : 'Redoing', (each) => each[direction]());
  }

  setStyle(label: number, style: Partial<LabelStyle>): void {
    attempt('Could not change the label', async () => {
      const segmentation = await this.segmentation();
      await segmentation.setLabelStyle(label, style);
      await this.refresh(segmentation);
    });
  }

  import(file: File): void {
    void this.edit('Importing labels', async (segmentation, options) => {
      const upload = await this.study.server.uploadFiles([file], options);
      return segmentation.load(upload.path, options).finally(() => upload.releaseSessionResources());
    });
  }

  export(format: 'nrrd' | 'nii.gz'): void {
    void this.run('Exporting labels', async (segmentation, options) => {
      const onWarning = (warning: string): void =>
        void notify({ kind: 'warning', title: 'Check the exported file', details: [warning] });
      const bytes = (await segmentation.export(format, { ...options, onWarning })) as Uint8Array<ArrayBuffer>;
      download(new Blob([bytes]), `${this.study.title} labels`, format);
    });
  }

  segmentation(): Promise<SegmentationContext> {
    const { server, volume, views } = this.study;
    return (this.starting ??= server.createSegmentation(volume).then(
      async (segmentation) => {
        await Promise.all(views.map(({ queue }) => queue.getRenderEngineContext().setSegmentation(segmentation)));
        return segmentation;
      },
      (error: unknown) => {
        this.starting = undefined;
        throw error;
      },
    ));
  }

  private async refresh(segmentation: SegmentationContext): Promise<void> {
    const [labels, history] = await Promise.all([segmentation.getLabels(), segmentation.getHistory()]);
    this.all.value = labels.slice(1);
    this.history.value = history;
  }

  /** Labels end with the connection. */
  private forget(): void {
    if (this.all.peek().length > 0) {
      notify({ kind: 'warning', title: 'The labels were lost with the connection. All of the scan shows again.' });
    }
    this.starting = undefined;
    this.all.value = [];
    this.history.value = NO_HISTORY;
  }

  /** A label with a transfer function of its own has the opacity of the present look, and its own colour. */
  private tint(): void {
    const view = this.study.view('3d');
    const { renderRanges, transferFunctions } = view.params.value;
    for (const index of TINT_FUNCTIONS) {
      const color = this.all.value.find(({ transferFunction }) => transferFunction === index)?.color;
      if (!color) continue;
      const ranges = renderRanges.map((range) => ({
        ...range,
        points: range.points.map((point) => ({ ...point, color })),
      }));
      const present = transferFunctions.find((each) => each.index === index)?.ranges;
      if (JSON.stringify(present) !== JSON.stringify(ranges)) view.queue.setTransferFunction(index, ranges);
    }
  }
}

export const labelsOf = perStudy((study) => new Labels(study));
