// A text that is not Unicode does not say what it is. Each code page is tried, and judged by the words that it gives.

export const USUAL_PAGE = 'windows-1252';

/** The accented letters of some languages. A word keeps to one of them. */
const WESTERN = [
  'àâæçéèêëîïôœùûüÿ',
  'äöüßé',
  'áéíóúñü',
  'áàâãçéêíóôõú',
  'àèéíïòóúüçìù',
  'åäöæøé',
  'šžáéíóúý',
  'áéíóúýðþæö',
];
const CENTRAL = ['ąćęłńóśźż', 'áčďéěíňóřšťúůýžäĺľôŕ', 'áéíóöőúüű', 'ăâîşţ', 'čćđšž', 'äöüß'];
const TURKISH = ['çğıöşüâîû\u0307'];
const BALTIC = ['ąčęėįšųūž', 'āčēģīķļņšūž', 'äöõüšž'];

interface CodePage {
  /** As iconv-lite knows it. */
  name: string;
  /** As jschardet does. */
  detected: RegExp;
  alphabets?: readonly string[];
}

/** The commonest first. */
const PAGES: readonly CodePage[] = [
  { name: USUAL_PAGE, detected: /1252/, alphabets: WESTERN },
  { name: 'iso-8859-15', detected: /8859-15/, alphabets: WESTERN },
  { name: 'cp850', detected: /850/, alphabets: WESTERN },
  { name: 'macintosh', detected: /MacRoman/, alphabets: WESTERN },
  { name: 'cp437', detected: /437/, alphabets: WESTERN },
  { name: 'windows-1250', detected: /1250/, alphabets: CENTRAL },
  { name: 'iso-8859-2', detected: /8859-2/, alphabets: CENTRAL },
  { name: 'cp852', detected: /852/, alphabets: CENTRAL },
  { name: 'windows-1254', detected: /1254/, alphabets: TURKISH },
  { name: 'windows-1257', detected: /1257/, alphabets: BALTIC },
  { name: 'windows-1251', detected: /1251/ },
  { name: 'gb18030', detected: /^GB/i },
  { name: 'shift_jis', detected: /932|SHIFT/i },
  { name: 'cp949', detected: /949|EUC-KR/i },
  { name: 'big5', detected: /Big5/i },
  { name: 'windows-1253', detected: /1253/ },
  { name: 'windows-1255', detected: /1255/ },
  { name: 'windows-1256', detected: /1256/ },
  { name: 'windows-874', detected: /874|TIS/ },
  { name: 'koi8-r', detected: /KOI8/i },
  { name: 'cp866', detected: /866/ },
  { name: 'euc-jp', detected: /EUC-J/i },
];

/** What no one types. */
const NONSENSE = [
  /[\uFFFD\u0080-\u009f\p{Co}\u2500-\u259f¤¦¨¯¸¬¶ƒˆ˜ˇ˘˙˚˝˛⁄∂∏∫◊‗⌐]/gu,
  // Marks of a footnote and low quotes, where a letter belongs.
  /(?<=\p{L})[‚„‡‰‹]|[†›](?=\p{L})|‚(?=\p{L})(?!.*[‘’])|„(?=\p{L})(?!.*[“”])/gu,
  // Another sign inside a word, or at the start of one.
  /(?<=\p{L})[^\p{ASCII}\p{L}\p{M}\s’‘´·–—…×°²®™«»“”•\u00ad\u3000-\u30ff\uff00-\uffef](?=\p{L})/gu,
  /(?<=\p{Ll})[“”«»](?=\p{Ll})|(?<!\p{L})‡/gu,
  /[¹³¼½¾£¥§±](?!(?:in|inch|ft|oz|lbs?|[kmc][gml]|tsp|tbsp|cup)\b)(?=\p{Ll}{2}|(?!\p{ASCII})\p{L})|(?<=\p{Ll}{2})[±¿¡]/gu,
  // A capital after a small letter, or a small accented letter among capitals.
  /(?<=\p{Ll})(?<!Ma?c)(?![\p{ASCII}Ø])\p{Lu}|(?<=[^\P{Ll}\p{ASCII}µ])\p{Lu}|(?<=\p{Lu}{2})[^\P{Ll}\p{ASCII}ßµ](?=\p{Lu})/gu,
  // Two scripts in one word.
  /(?<=[a-z])(?![µº])[^\P{L}\p{sc=Latn}]|(?![µº])[^\P{L}\p{sc=Latn}](?=[a-z]{2})/gu,
  // What Cyrillic, Greek or Chinese turns into.
  /[À-ÖØ-öø-ſ]{4}|(?<![A-Za-z¡-ſ])(?!«?çà)(?=(?:[¡-ſ]*?[À-ÖØ-öø-ſ]){2})[¡-ſ]{3,}(?![A-Za-z¡-ſ])/gu,
];

/** What is rare. */
const UNLIKELY = [
  /(?<=[A-Z])[À-Þ](?=[a-z]{2})/gu,
  /[\uff61-\uff9f]+|(?<= )…(?= )|[ðþÐÞ]|õ(?!e)|(?<!\p{L})è(?=[aeiou])|[Žž](?=\p{L})/gu,
  /(?<![\p{L}\d])(?![àèéóåøíáúîšž])[ß-öø-ÿ\u0100-\u017f](?![\p{L}\d])/gu,
  /(?<!\p{L})(?!çà)[À-ÖØ-öø-ſ²º]{2}(?!\p{L})/gu,
];

const SAMPLE_BYTES = 8192;
const AROUND = 30;
/** How much surer of another page jschardet must be. It takes some Spanish for Windows-1250. */
const CLEAR_LEAD = 1.3;

export interface Trial {
  name: string;
  /** The parts of the file that are not ASCII, as this page reads them. */
  text: string;
  nonsense: number;
  /** Nonsense, and what is merely rare. */
  oddities: number;
  confidence: number;
}

/** The stretches that are not ASCII, each once and on a line of its own. */
function sampleOf(bytes: Buffer): Buffer {
  const stretches = new Set<string>();
  let size = 0;
  for (const [line] of bytes.toString('latin1').matchAll(/[^\r\n]+/g)) {
    const first = line.search(/[\x80-\xff]/);
    if (first < 0) continue;
    const stretch = line.slice(Math.max(0, first - AROUND));
    // Cut after a space, which is never half of a character.
    const kept =
      stretch.length > 10 * AROUND ? stretch.slice(0, stretch.indexOf(' ', 10 * AROUND) + 1 || 1000) : stretch;
    if (!stretches.has(kept)) size += kept.length;
    stretches.add(kept);
    if (size > SAMPLE_BYTES) break;
  }
  return Buffer.from([...stretches].join('\n'), 'latin1').subarray(0, 2 * SAMPLE_BYTES);
}

const count = (text: string, patterns: readonly RegExp[]): number =>
  patterns.reduce((sum, pattern) => sum + (text.match(pattern)?.length ?? 0), 0);

function misfits(text: string, alphabets: readonly string[] | undefined): number {
  if (!alphabets) return 0;
  const words = text.toLowerCase().match(/[\p{L}\p{M}]+/gu) ?? [];
  return words
    .map((word) => [...word.replace(/[a-zµºª]/g, '')])
    .filter((letters) => !alphabets.some((alphabet) => letters.every((letter) => alphabet.includes(letter)))).length;
}

/** Every distinct reading, the likeliest first. */
async function trialsOf(bytes: Buffer): Promise<Trial[]> {
  const [{ default: iconv }, { detectAll }] = await Promise.all([import('iconv-lite'), import('jschardet')]);
  const sample = sampleOf(bytes);
  const detections = detectAll(sample, { minimumThreshold: 0 });
  const trials = PAGES.map(({ name, detected, alphabets }) => {
    const text = iconv.decode(sample, name);
    const nonsense = count(text, NONSENSE);
    const confidence = detections.find(({ encoding }) => detected.test(encoding ?? ''))?.confidence ?? 0;
    return { name, text, nonsense, oddities: nonsense + count(text, UNLIKELY) + misfits(text, alphabets), confidence };
  });
  return trials
    .filter((trial, place) => trials.findIndex(({ text }) => text === trial.text) === place)
    .sort((a, b) => a.oddities - b.oddities || b.confidence - a.confidence);
}

export interface Guess {
  trials: Trial[];
  /** Absent if the usual page gives nonsense, and no single other one gives sense. */
  name: string | undefined;
  isSure: boolean;
}

export async function guessCodePage(bytes: Buffer): Promise<Guess> {
  const trials = await trialsOf(bytes);
  const [best, second] = trials as [Trial, ...Trial[]];
  const usual = trials.find(({ name }) => name === USUAL_PAGE) as Trial;
  if (usual.nonsense > 0 && best.oddities < usual.oddities) {
    const isAlone = best.oddities === 0 && second?.oddities !== 0;
    return { trials, name: isAlone ? best.name : undefined, isSure: isAlone };
  }
  const hasRival = best.oddities < usual.oddities || best.confidence > usual.confidence * CLEAR_LEAD;
  return { trials, name: USUAL_PAGE, isSure: !hasRival && usual.nonsense === 0 };
}
