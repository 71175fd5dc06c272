declare module 'dicom-character-set' {
  export const characterSets: Record<string, { encoding?: string; extension?: boolean; elements?: object[] }>;
  export function convertBytes(characterSet: string | undefined, bytes: Uint8Array, options?: { vr: string }): string;
}
