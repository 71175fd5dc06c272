// What the interpreter and its page tell each other, as JSON. Both come from one release, so it has no version.
import type { FolderEntry, PolygonPlacement, RenderParams, Vector3 } from '../../client-sdk/index.js';

/** A scene whose volume and lists are named by their tickets. */
export interface SharedScene {
  volume: string;
  params: Partial<RenderParams>;
  lists: (Omit<PolygonPlacement, 'list'> & { list: string })[];
}

/** Where the slices lie along the view direction, in volume space. */
export interface SliceStack {
  count: number;
  firstMm: number;
  stepMm: number;
}

export interface WidgetStates {
  slider: {
    title: string;
    min: number;
    max: number;
    value: number;
    isVertical: boolean;
    isLabelled: boolean;
    isLive: boolean;
    hasStep: boolean;
  };
  inputText: { title: string; text: string };
  outputText: { title: string; text: string };
  radio: { title: string; options: { index: number; label: string }[]; selected: number };
  button: { label: string };
  colour: { colour: Vector3 };
  line: { isVertical: boolean; children: number[] };
  split: { isStacked: boolean; percent: number; children: number[] };
  tabs: { side: 'T' | 'R' | 'B' | 'L'; children: number[] };
  viewer: {
    scene: SharedScene;
    stack?: SliceStack;
    isStereo?: boolean;
    planes?: { label: string; slice: number; sliceCount: number }[];
  };
}

export type WidgetKind = keyof WidgetStates;
export type WidgetState = { [Kind in WidgetKind]: WidgetStates[Kind] & { kind: Kind } }[WidgetKind];
export type Widget = WidgetState & { id: number; windowTitle: string };
export type WidgetOf<Kind extends WidgetKind> = WidgetStates[Kind] & { id: number };

export interface PathQuestion {
  kind: 'open' | 'save' | 'folder';
  title: string;
  message: string;
  folder: string;
  file?: string;
  /** Like `*.nii`. */
  patterns?: string[];
}

export interface ColourQuestion {
  kind: 'colour';
  title: string;
  message: string;
  colour: Vector3;
}

/** What a dialog asks. */
export type Question = PathQuestion | ColourQuestion;

export interface PageState {
  type: 'state';
  widgets: Widget[];
  question?: Question & { id: number };
  /** Some event has not yet had its effect. */
  isBusy: boolean;
  failure?: string;
}

export interface Listing {
  type: 'listing';
  folder: string;
  entries: Pick<FolderEntry, 'name' | 'type'>[];
  failure?: string;
}

export type WidgetValue = number | string | number[] | null;

export type PageMessage =
  | { type: 'event'; id: number; value: WidgetValue }
  | { type: 'answer'; id: number; value: WidgetValue }
  | { type: 'browse'; folder: string };
