import {
  Matrix44,
  RenderQueue,
  Viewport,
  type Overlay,
  type RenderParams,
  type ServerContext,
  type VertexCallListContext,
  type VolumeDataContext,
} from '../../client-sdk/index.js';

export interface OpenScene {
  volume: VolumeDataContext;
  params: Partial<RenderParams>;
  lists: { list: VertexCallListContext }[];
}

/** How far a camera stands along its own direction. */
export function depthOf(transform: RenderParams['transform']): number {
  const camera = new Matrix44(transform);
  const position = camera.getOffsetVector();
  return camera.getZVector().reduce((sum, along, axis) => sum + along * position[axis]!, 0);
}

/** Leaves one eye's colours. The two canvases are then added by the style sheet. */
const tint =
  (colour: string): Overlay =>
  (context, { params: { renderImageSize } }) => {
    Object.assign(context, { globalCompositeOperation: 'multiply', fillStyle: colour });
    context.fillRect(0, 0, renderImageSize.width, renderImageSize.height);
  };

/** A viewport, or two for stereo, whose camera outlasts changes to what it shows. */
export class Picture {
  readonly viewports: Viewport[];
  private shown?: OpenScene;

  constructor(
    private readonly server: ServerContext,
    isStereo: boolean,
    report: (message: string) => void,
  ) {
    this.viewports = (isStereo ? (['left', 'right'] as const) : (['none'] as const)).map((stereoMode) => {
      const queue = new RenderQueue();
      queue.setRenderParams({ stereoMode });
      queue.on('error', ({ message }) => report(message));
      const canvas = Object.assign(document.createElement('canvas'), { className: stereoMode, ariaLabel: 'Picture' });
      const viewport = new Viewport(canvas, queue);
      if (isStereo) viewport.addOverlay(tint(stereoMode === 'left' ? '#f00' : '#0ff'));
      return viewport;
    });
  }

  async show(scene: OpenScene): Promise<void> {
    const { server, shown } = this;
    const changes = Object.entries(scene.params).filter(
      ([name, value]) => JSON.stringify(value) !== JSON.stringify(shown?.params[name as keyof RenderParams]),
    );
    for (const { queue } of this.viewports) {
      const params: Partial<RenderParams> = Object.fromEntries(changes);
      if (shown && params.transform) params.transform = this.atDepthOf(params.transform);
      queue.setRenderParams(params, { lists: scene.lists });
      if (scene.volume !== shown?.volume) await queue.init(server, scene.volume);
    }
    this.shown = scene;
    const [leader, follower] = this.viewports.map(({ queue }) => queue);
    if (shown || !follower) return;
    leader!.on('change', () => follower.setRenderParams({ ...leader!.getRenderParams(), stereoMode: 'right' }));
  }

  dispose(): void {
    for (const viewport of this.viewports) {
      viewport.dispose();
      viewport.canvas.remove();
      void viewport.queue.releaseSessionResources();
    }
  }

  /** Goes to another slice, and stays where the user has panned to. */
  private atDepthOf(wanted: RenderParams['transform']): number[] {
    const { transform } = this.viewports[0]!.queue.getRenderParams();
    return new Matrix44(transform)
      .mul(Matrix44.createTranslateMatrix(0, 0, depthOf(wanted) - depthOf(transform)))
      .toArray();
  }
}
