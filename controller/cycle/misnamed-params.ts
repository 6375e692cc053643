// Types are gone at run time, and any parameter may be optional. So this goes by the text of the function that reads
// them, and tells only of a name that is absent while one very like it is given and never read.

import { distance } from 'fastest-levenshtein';
import { memo } from '../common/memo.ts';

const namesReadBy = memo((code: object) => {
  const reads = String(code).matchAll(
    /\bparams\??\.(\w+)|\bparams: *\{([^}]*)\}|\{([^{}]*)\} *= *(?:\w+\.)?params\b(?![.?])/g,
  );
  return [...reads].flatMap(
    (read) =>
      read
        .slice(1)
        .join('')
        .match(/(?<=(?:^|,)\s*)\w+/g) ?? [],
  );
});

/** A sentence for each parameter that `code` reads, and that seems to have been given under another name. */
export function misnamedParams(code: object, params: object): string[] {
  const read = new Set(namesReadBy(code));
  const unread = Object.keys(params).filter((name) => !read.has(name));
  return [...read]
    .filter((name) => !(name in params))
    .flatMap((name) => {
      const given = unread.find((other) => distance(name.toLowerCase(), other.toLowerCase()) <= name.length / 3);
      return given ? `reads the parameter "${name}", but was given "${given}". Use one name in both places.` : [];
    });
}
