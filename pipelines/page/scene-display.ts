import { signal } from '@preact/signals';
import type { RenderParams, ServerContext, VertexCallListContext, VolumeDataContext } from '../../client-sdk/index.js';
import type { SharedScene, SliceStack, WidgetStates } from '../widgets/messages.js';
import { Picture, type OpenScene } from './picture.js';
import { daemon } from './sockets.js';
import { failure } from './state.js';

type ViewerState = WidgetStates['viewer'];

const report = (message: string): void => void (failure.value = message);
const keyOf = (state?: ViewerState): string => JSON.stringify([state?.scene, state?.isStereo]);

/** While this stays the same, the user's camera still makes sense, and no setting has to be taken back. */
function framingOf({ volume, params }: OpenScene, isStereo?: boolean): string {
  const { dimension, spacing, orientation } = volume.params;
  const axes = params.transform && Array.from(params.transform).slice(0, 12);
  return JSON.stringify([
    dimension,
    spacing,
    orientation,
    Object.keys(params).sort(),
    params.renderType,
    axes,
    isStereo,
  ]);
}

/** Opens a viewer's scenes on the daemon, one after another, and keeps a picture of the latest. */
export class SceneDisplay {
  readonly canvases = signal<HTMLCanvasElement[]>([]);
  /** Of the frame on screen, which may be older than the scene that was asked for. */
  readonly frame = signal<{ transform: RenderParams['transform']; stack?: SliceStack }>();
  /** By ticket. */
  private readonly opened = new Map<string, VolumeDataContext | VertexCallListContext>();
  private picture?: Picture;
  private framing = '';
  private wanted?: ViewerState;
  private shownKey = '';
  private updating = Promise.resolve();

  /** With no state, it releases everything. */
  show(state?: ViewerState): void {
    this.wanted = state;
    this.updating = this.updating
      .then(() => this.update())
      .catch((error: Error) => {
        // A scene that is superseded before it is opened has lost its tickets, and its successor is on the way.
        if (keyOf(this.wanted) === this.shownKey) report(error.message);
      });
  }

  private async update(): Promise<void> {
    const state = this.wanted;
    if (keyOf(state) === this.shownKey) return;
    this.shownKey = keyOf(state);
    if (state) await this.draw(await daemon(), state);
    else this.picture?.dispose();
    this.keepOnly(state?.scene);
  }

  private async draw(server: ServerContext, { scene: shared, stack, isStereo }: ViewerState): Promise<void> {
    const scene = await this.open(server, shared);
    if (!this.picture || this.framing !== framingOf(scene, isStereo)) {
      this.framing = framingOf(scene, isStereo);
      this.picture?.dispose();
      this.picture = new Picture(server, isStereo === true, report);
      const { viewports } = this.picture;
      this.canvases.value = viewports.map(({ canvas }) => canvas);
      viewports[0]!.on('frame', ({ params: { transform } }) => (this.frame.value = { transform, stack }));
    }
    await this.picture.show(scene);
  }

  private async open(server: ServerContext, { volume, params, lists }: SharedScene): Promise<OpenScene> {
    const { opened } = this;
    if (!opened.has(volume)) opened.set(volume, await server.openSharedVolume(volume));
    for (const { list } of lists) if (!opened.has(list)) opened.set(list, await server.openSharedVertexCallList(list));
    const placed = lists.map((each) => ({ ...each, list: opened.get(each.list) as VertexCallListContext }));
    return { volume: opened.get(volume) as VolumeDataContext, params, lists: placed };
  }

  private keepOnly(scene?: SharedScene): void {
    for (const [ticket, resource] of this.opened) {
      if (ticket === scene?.volume || scene?.lists.some(({ list }) => list === ticket)) continue;
      this.opened.delete(ticket);
      void resource.releaseSessionResources();
    }
  }
}
