/** What is known of each subject, such as the members of an export. As text it is a line a subject, with tabs between. */
export class Facts {
  #bySubject = new Map();

  add(subject, ...facts) {
    this.#bySubject.set(subject, new Set([...(this.#bySubject.get(subject) ?? []), ...facts]));
  }

  /** The facts of an earlier text that no longer hold. New facts do not count. */
  lackedFrom(text) {
    return text.split(/\r?\n/).flatMap((line) => {
      const [subject, ...facts] = line.split('\t');
      return facts.filter((fact) => !this.#bySubject.get(subject)?.has(fact)).map((fact) => `${subject}: ${fact}`);
    });
  }

  toString() {
    return [...this.#bySubject].map(([subject, facts]) => `${[subject, ...[...facts].sort()].join('\t')}\n`).join('');
  }
}

function typeOf(value) {
  if (Array.isArray(value)) return 'list';
  return value instanceof String || value?.constructor?.name === 'SafeString' ? 'html' : typeof value;
}

// A field is opaque to users, and the others hold whatever the application or the visitor put there.
const isOpaque = (path, value) => typeof value.parse === 'function' || /(^|\.)(params|attributes)$/.test(path);

/** `PATH: TYPE` for each member that has a value, down to a depth. The items of a list share one path. */
export function shapeOf(value, depth, path = '') {
  if (value === undefined || value === null || value === false || value === '') return [];
  const type = typeOf(value);
  const own = path ? [`${path}: ${type}`] : [];
  if (type === 'list') return [...own, ...value.flatMap((item) => shapeOf(item, depth, `${path}[]`))];
  const isPlain = type === 'object' && [Object.prototype, null].includes(Object.getPrototypeOf(value));
  if (path && (depth === 0 || !isPlain || isOpaque(path, value))) return own;
  const members = Object.entries(value).flatMap(([name, member]) =>
    shapeOf(member, depth - 1, path ? `${path}.${name}` : name),
  );
  return [...own, ...members];
}
