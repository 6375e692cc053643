// Fits a theme's stylesheet, as esbuild has written it, into `handrail.css`.

const FIXED_ADDRESS = /url\(("?)\/(?!\/)([^")?#]+)(?:\?[^")#]*)?(#[^")]*)?\1\)/g;
const FONT_FACE = /@font-face\{[^}]*\}/g;
const OUTSIDE_IMPORT = /@import ?"[^"]*"[^;]*;/g;

/**
 * A package's stylesheet may expect its files at fixed addresses such as `/assets/font.woff2`. Each is pointed at the
 * asset of that name, relative to the stylesheet, so that it holds under any prefix. A font with no asset is left out.
 */
export function withServedAddresses(css: string, addressOf: (name: string) => string | undefined): string {
  const isServed = (face: string): boolean => {
    const names = [...face.matchAll(FIXED_ADDRESS)].map((match) => match[2] as string);
    return names.length === 0 || names.some(addressOf);
  };
  return css
    .replace(/^@charset "[^"]*";/, '')
    .replace(FONT_FACE, (face) => (isServed(face) ? face : ''))
    .replace(FIXED_ADDRESS, (whole, _, name: string, fragment = '') => {
      const address = addressOf(name);
      return address ? `url("${address}${fragment}")` : whole;
    });
}

/** In a cascade layer, the stock styles give way to the theme's whatever their selectors. */
export function joinStyles(stock: Buffer, theme: string, last: Buffer): Buffer {
  // Browsers heed an import only at the top.
  const imports = theme.match(OUTSIDE_IMPORT)?.join('') ?? '';
  return Buffer.from(`${imports}@layer handrail{${stock}}${theme.replace(OUTSIDE_IMPORT, '')}${last}`);
}
