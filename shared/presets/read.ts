import type { RenderParams } from '../render-params/schema.js';
import { foreignFile, PRESET_FORMAT, textOf, type PresetSource } from './content.js';
import { readParamsFromJson } from './json.js';
import { readParamsFromXml } from './xml-reader.js';

/** The render parameters in the content of a preset file, JSON or XML. */
export function readParams(source: PresetSource): Partial<RenderParams> {
  const text = textOf(source);
  const first = text.trimStart()[0];
  if (first === '<') return readParamsFromXml(text);
  if (first === '{' || text.includes(PRESET_FORMAT)) return readParamsFromJson(text);
  throw foreignFile();
}

/** No built-in preset has a dot or a slash in its name. */
export function namesPresetFile(name: string): boolean {
  return /[./\\]/.test(name);
}
