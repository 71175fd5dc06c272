import { TAG, type Keyword } from './tags.js';

/** The vendors' attributes that are read: the group, the element within its block, and who reserves the block. */
const PRIVATE_TAG = {
  GePetScanDateTime: ['0009', '0d', 'GEMS_PETD_01'],
  GeNmPixelScale: ['0011', '3b', 'GEMS_GENIE_1'],
  GeGradientX: ['0019', 'bb', 'GEMS_ACQU_01'],
  GeGradientY: ['0019', 'bc', 'GEMS_ACQU_01'],
  GeGradientZ: ['0019', 'bd', 'GEMS_ACQU_01'],
  GeComplexComponent: ['0043', '2f', 'GEMS_PARM_01'],
  GeBValue: ['0043', '39', 'GEMS_PARM_01'],
  PhilipsBValue: ['2001', '03', 'PHILIPS IMAGING DD 001'],
  PhilipsPhaseNumber: ['2001', '08', 'PHILIPS IMAGING DD 001'],
  PhilipsBValueNumber: ['2005', '12', 'PHILIPS MR IMAGING DD 005'],
  PhilipsGradientNumber: ['2005', '13', 'PHILIPS MR IMAGING DD 005'],
  PhilipsLabelType: ['2005', '29', 'PHILIPS MR IMAGING DD 005'],
  PhilipsSuvScaleFactor: ['7053', '00', 'PHILIPS PET PRIVATE GROUP'],
  PhilipsActivityScaleFactor: ['7053', '09', 'PHILIPS PET PRIVATE GROUP'],
  SiemensImagesInMosaic: ['0019', '0a', 'SIEMENS MR HEADER'],
  SiemensBValue: ['0019', '0c', 'SIEMENS MR HEADER'],
  SiemensGradient: ['0019', '0e', 'SIEMENS MR HEADER'],
  SiemensImageHeader: ['0029', '10', 'SIEMENS CSA HEADER'],
  SiemensDecayDateTime: ['0071', '22', 'SIEMENS MED PT'],
  UihBValue: ['0065', '09', 'IMAGE PRIVATE HEADER'],
  UihGradient: ['0065', '37', 'IMAGE PRIVATE HEADER'],
  UihTileSequence: ['0065', '51', 'IMAGE PRIVATE HEADER'],
} as const;

export type AnyKeyword = Keyword | keyof typeof PRIVATE_TAG;

/** A group has 240 blocks, which are reserved from the first on. No scanner is known to need more than these. */
const BLOCKS = Array.from({ length: 32 }, (_, rank) => (0x10 + rank).toString(16));
/** Anonymisers may drop the creator and keep these, which have one meaning in the first block of their group. */
const KNOWN_WITHOUT_CREATOR = /^(GePetScan|PhilipsSuv|PhilipsActivity|SiemensDecay|SiemensImage|UihTile)/;

const PUBLIC_TAGS = new Map<string, string>(Object.entries(TAG));

/** Every tag that `tagOf` may give or ask for. */
export const ALL_TAGS: string[] = [
  ...Object.values(TAG),
  ...Object.values(PRIVATE_TAG).flatMap(([group, element]) =>
    BLOCKS.flatMap((block) => [`x${group}00${block}`, `x${group}${block}${element}`]),
  ),
];

/** Finds the tags of keywords in one data set, where a private one depends on the block that its creator reserved. */
export class TagFinder {
  private creators?: Map<string, (string | undefined)[]>;

  constructor(private readonly textAt: (tag: string) => string | undefined) {}

  /** The empty string where there is no such block. */
  tagOf(keyword: AnyKeyword): string {
    return PUBLIC_TAGS.get(keyword) ?? this.privateTagOf(keyword as keyof typeof PRIVATE_TAG);
  }

  private privateTagOf(keyword: keyof typeof PRIVATE_TAG): string {
    const [group, element, creator] = PRIVATE_TAG[keyword];
    const creators = this.creatorsOf(group);
    const unclaimed = creators[0] === undefined && KNOWN_WITHOUT_CREATOR.test(keyword);
    const block = BLOCKS[creators.indexOf(creator)] ?? (unclaimed ? BLOCKS[0] : undefined);
    return block ? `x${group}${block}${element}` : '';
  }

  private creatorsOf(group: string): (string | undefined)[] {
    let creators = this.creators?.get(group);
    if (!creators) {
      const tags = CREATOR_TAGS.get(group)!;
      (this.creators ??= new Map()).set(group, (creators = tags.map((tag) => this.textAt(tag)?.toUpperCase())));
    }
    return creators;
  }
}

const CREATOR_TAGS = new Map<string, string[]>(
  Object.values(PRIVATE_TAG).map(([group]) => [group, BLOCKS.map((block) => `x${group}00${block}`)]),
);
