import type { RenderParamsUpdate } from '../render-params/mask.js';
import type { RenderParams } from '../render-params/schema.js';
import { readableJson } from '../text.js';
import {
  badPreset,
  checkFields,
  checkVersion,
  fieldsToSave,
  foreignFile,
  PRESET_FORMAT,
  PRESET_VERSION,
  textOf,
  type PresetSource,
  type WritePresetOptions,
} from './content.js';

/** A preset file's text. It holds the look, or with a `mask` the masked fields. */
export function writeParamsToJson(params: RenderParamsUpdate, options: WritePresetOptions = {}): string {
  return readableJson({ format: PRESET_FORMAT, version: PRESET_VERSION, params: fieldsToSave(params, options) });
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw badPreset(`it is not valid JSON. ${(error as Error).message.replace(/\s+/g, ' ')}`);
  }
}

/** The render parameters in the content of a JSON preset file, for `setRenderParams`. */
export function readParamsFromJson(source: PresetSource): Partial<RenderParams> {
  const { format, version, name, params, ...others } = (parse(textOf(source)) ?? {}) as Record<string, unknown>;
  if (format !== PRESET_FORMAT) throw foreignFile();
  checkVersion(version);
  if (typeof (name ?? '') !== 'string') throw badPreset('its name must be text.');
  const [stray] = Object.keys(others);
  if (stray !== undefined) throw badPreset(`${JSON.stringify(stray)} is unknown here. Fields go inside "params".`);
  return checkFields(params);
}
