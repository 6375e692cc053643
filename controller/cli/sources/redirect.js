// A resolve hook, which runs after tsx's.
let options;

export function initialize(given) {
  options = given;
}

export async function resolve(specifier, context, next) {
  const { redirects, framework, isRetry } = options;
  const resolved = await next(specifier, context);
  const { url, format } = resolved;
  if (redirects[url]) return { ...resolved, url: redirects[url] };
  const isOurs = url.startsWith(framework) || context.parentURL?.startsWith(framework);
  const mayHaveFailed = format !== 'commonjs' && /^file:.*(\/node_modules\/.*ts|\.m?js|\.json)$/.test(url);
  // Node remembers that a module failed to load, so a second try needs another URL.
  return isRetry && mayHaveFailed && !isOurs ? { ...resolved, url: `${url}?retry` } : resolved;
}
