import { VoxcastError } from '../../shared/errors.js';
import type { Adaptor } from '../adaptors/adaptor.js';
import { LightAdaptor } from '../adaptors/light-adaptor.js';
import { PanAdaptor } from '../adaptors/pan-adaptor.js';
import { RotateAdaptor } from '../adaptors/rotate-adaptor.js';
import { SlabPositionAdaptor, SlabThicknessAdaptor } from '../adaptors/slab-adaptors.js';
import { WindowLevelAdaptor } from '../adaptors/window-level-adaptor.js';
import { ZoomAdaptor } from '../adaptors/zoom-adaptor.js';
import type { RenderQueue } from '../queue/render-queue.js';

const INPUTS = [
  'left',
  'middle',
  'right',
  'wheel',
  'hover',
  'touch',
  'two-fingers',
  'three-fingers',
  'pinch',
  'arrows',
  'plus-minus',
  'page-keys',
] as const;

export type Input = (typeof INPUTS)[number];
type Held<Key extends string> = '' | `${Key}+`;
/** An input, after any of `ctrl+`, `alt+` and `shift+` in that order. Command counts as ctrl. */
export type Gesture = `${Held<'ctrl'>}${Held<'alt'>}${Held<'shift'>}${Input}`;
export type Modifiers = Partial<Pick<MouseEvent, 'ctrlKey' | 'metaKey' | 'altKey' | 'shiftKey'>>;

const GESTURE = new RegExp(`^(ctrl\\+)?(alt\\+)?(shift\\+)?(${INPUTS.join('|')})$`);

type Table = Partial<Record<Gesture, Adaptor | null>>;

/** Which adaptor each gesture drives. What the app has not bound depends on whether a slice or a volume is shown. */
export class Bindings {
  private readonly own: Table = {};
  private readonly forVolumes: Table;
  private readonly forSlices: Table;

  constructor(private readonly queue: RenderQueue) {
    const [pan, rotate, zoom] = [new PanAdaptor(queue), new RotateAdaptor(queue), new ZoomAdaptor(queue)];
    const [level, slab] = [new WindowLevelAdaptor(queue), new SlabPositionAdaptor(queue)];
    const common: Table = {
      middle: pan,
      right: zoom,
      'shift+left': pan,
      'ctrl+left': level,
      'ctrl+wheel': zoom,
      'two-fingers': pan,
      pinch: zoom,
      'shift+arrows': pan,
      'ctrl+arrows': level,
      'plus-minus': zoom,
    };
    this.forVolumes = {
      ...common,
      left: rotate,
      'alt+left': new LightAdaptor(queue),
      wheel: zoom,
      arrows: rotate,
      'three-fingers': level,
    };
    this.forSlices = {
      ...common,
      left: level,
      'alt+left': new SlabThicknessAdaptor(queue),
      wheel: slab,
      arrows: pan,
      'page-keys': slab,
      'three-fingers': slab,
    };
  }

  bind(gesture: Gesture, adaptor: Adaptor | null | undefined): void {
    if (!GESTURE.test(gesture)) {
      const message = `There is no gesture ${JSON.stringify(gesture)}. Use ${INPUTS.join(', ')}, after ctrl+, alt+ or shift+.`;
      throw new VoxcastError('invalid-argument', message);
    }
    adaptor?.adopt(this.queue);
    if (adaptor === undefined) delete this.own[gesture];
    else this.own[gesture] = adaptor;
  }

  /** Nothing is driven while there is no volume. One finger does what the left button does, unless it is bound. */
  find(input: Input, { ctrlKey, metaKey, altKey, shiftKey }: Modifiers = {}): Adaptor | undefined {
    if (!this.queue.getVolumeData()) return undefined;
    const { renderType } = this.queue.framing;
    const isSlice = renderType === 'mpr' || renderType?.startsWith('thin-');
    const table = { ...(isSlice ? this.forSlices : this.forVolumes), ...this.own };
    const held = `${ctrlKey || metaKey ? 'ctrl+' : ''}${altKey ? 'alt+' : ''}${shiftKey ? 'shift+' : ''}` as const;
    const bound = table[`${held}${input}`];
    return (bound === undefined && input === 'touch' ? table[`${held}left`] : bound) ?? undefined;
  }

  /** Those that follow the pointer while no button is down. */
  hovering(): Adaptor[] {
    const adaptors = (['hover', 'left', 'middle', 'right'] as const).flatMap((input) => this.find(input) ?? []);
    return [...new Set(adaptors)];
  }
}
