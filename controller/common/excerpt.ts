/** A line of a file, marked, between its neighbours. */
export const excerptOf = (source: string, line: number): string =>
  source
    .split('\n')
    .map((text, index) => `${index + 1 === line ? '>' : ' '} ${String(index + 1).padStart(3)} | ${text}`)
    .slice(Math.max(line - 3, 0), line + 2)
    .join('\n');
