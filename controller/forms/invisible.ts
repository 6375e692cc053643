// Characters that show nothing. They come with text copied from pages, chats and documents.

const INVISIBLE = /\p{Default_Ignorable_Code_Point}/gu;
const VISIBLE = /[^\s\u0085\p{Default_Ignorable_Code_Point}]/u;
/** Far cheaper than a search for invisible characters, the first of which is the soft hyphen. */
const BEYOND_ASCII = /[\u0080-\uffff]/;

/** A letter of a script in which joiners change the shapes of letters: Arabic, Devanagari, Sinhala and so on. */
const SHAPED = String.raw`[^\P{L}\p{sc=Latn}\p{sc=Grek}\p{sc=Cyrl}\p{sc=Hani}\p{sc=Hira}\p{sc=Kana}\p{sc=Hang}\p{sc=Zyyy}]`;
/** Scripts with no spaces between words, which mark where a line may break. */
const UNSPACED = String.raw`[\p{sc=Thai}\p{sc=Laoo}\p{sc=Khmr}\p{sc=Mymr}\p{sc=Tibt}]`;

const NEEDED = [
  // Emoji: joined ones, the choice of picture or text, keycaps and the flags of regions.
  String.raw`(?<=\p{ExtPict}[\p{EMod}\ufe0f]?)\u200d(?=\p{ExtPict})`,
  String.raw`(?<=[#*\d])\ufe0f(?=\u20e3)`,
  String.raw`(?<=\u{1f3f4})[\u{e0020}-\u{e007e}]{1,8}\u{e007f}`,
  String.raw`(?<=[\p{ExtPict}\p{sc=Hani}\p{Sm}]|${SHAPED})(?<![ -~])\p{Variation_Selector}`,
  // Joiners, which may also end a word after a vowel sign or a virama.
  String.raw`(?<=${SHAPED}\p{M}{0,4})(?:\u200d|\u200c(?=\p{DI}{0,4}(?:${SHAPED}|\p{M}))|[\u034f\u180e](?=[\p{L}\p{M}]))`,
  String.raw`(?<=${SHAPED}\p{M}{0,3}[^\P{M}\p{sc=Zinh}])\u200c`,
  String.raw`\u200d(?=\p{sc=Arab})`,
  String.raw`(?<=${UNSPACED})\u200b(?=\p{DI}{0,4}${UNSPACED})`,
  // Fillers in a Korean syllable that lacks a consonant or a vowel.
  String.raw`\u115f(?=[\u1161-\u11a7])|(?<=[\u1100-\u115e])\u1160`,
];
const NEEDED_OR_NOT = new RegExp(String.raw`(?=\p{DI})(?:(${NEEDED.join('|')})|.)`, 'gu');

const RIGHT_TO_LEFT = /(?=\p{L})[\p{sc=Arab}\p{sc=Hebr}\p{sc=Syrc}\p{sc=Thaa}\p{sc=Nkoo}\p{sc=Adlm}]/u;
const DIRECTION_MARK = /[\u200e\u200f\u061c]/;
const ISOLATE = /[\u2066-\u2069]/g;

export const isAscii = (text: string): boolean => !BEYOND_ASCII.test(text);

export const hasVisible = (text: string): boolean => VISIBLE.test(text);

/** For numbers, addresses and comparisons, where no invisible character has any meaning. */
export const visibleOnly = (text: string): string => (isAscii(text) ? text : text.replace(INVISIBLE, ''));

/** Text without the invisible characters that neither its script nor its emoji need. */
export function withoutStrayMarks(text: string): string {
  if (isAscii(text) || text.search(INVISIBLE) < 0) return text;
  const setsDirection = RIGHT_TO_LEFT.test(text) ? directionMarksOf(text) : () => false;
  const cleaned = text.replace(
    NEEDED_OR_NOT,
    (mark, needed, index) => needed ?? (setsDirection(mark, index) ? mark : ''),
  );
  // A mark may have seemed needed only for the sake of one that is now gone.
  return cleaned === text ? text : withoutStrayMarks(cleaned);
}

/** Marks of direction order the parts of a text. Those around the whole of it belong to the page that it came from. */
function directionMarksOf(text: string): (mark: string, index: number) => boolean {
  const first = text.search(VISIBLE);
  const last = text.lastIndexOf([...text].findLast(hasVisible) ?? '');
  const isInside = (index: number): boolean => index > first && index < last;
  const isolates = [...text.matchAll(ISOLATE)];
  const arePaired = isolates.filter(([mark]) => mark === '\u2069').length * 2 === isolates.length;
  const keepsIsolates = arePaired && isolates.some(({ index }) => isInside(index));
  return (mark, index) => (DIRECTION_MARK.test(mark) ? isInside(index) : keepsIsolates && mark.search(ISOLATE) === 0);
}
