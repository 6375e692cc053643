const HOLE = /__hole_(\w+?)__/;

/** Stands in a rendering for something that differs from page to page. It needs no escaping, in HTML or in an address. */
export const hole = (name: string): string => `__hole_${name}__`;

/** HTML with holes in it, rendered once and filled for each page. Nothing that a visitor has typed may be in it. */
export class Stencil {
  readonly #parts: string[];

  constructor(markup: string) {
    this.#parts = markup.split(HOLE);
  }

  /** `filling` gives HTML. */
  fill(filling: (name: string) => string): string {
    const parts = this.#parts;
    let markup = parts[0] as string;
    for (let index = 1; index < parts.length; index += 2) markup += filling(parts[index] as string) + parts[index + 1];
    return markup;
  }
}
