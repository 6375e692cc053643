import type { Finding } from '../common/finding.ts';
import { suggest } from '../common/suggest.ts';
import type { Machine } from '../machine/nodes.ts';
import type { Views } from '../render/views.ts';
import type { Examination } from './examine.ts';
import { templatesOf } from './view-actions.ts';

/** The templates of further folders that a page can come to use. The rest of a package is no concern of the application's. */
function furtherTemplates(machine: Machine | undefined, views: Views): string[] {
  const states = [...(machine?.flows.values() ?? [])].flatMap((flow) => [...flow.states.values()]);
  const used = [
    ...views.usedBy([...views.namesOf('isOwn'), ...views.namesOf('isImplied')]),
    ...states.flatMap((state) => templatesOf(views, state)),
  ];
  return [...new Set(used.filter(({ name, isStock }) => !isStock && !views.isOwn(name)).map(({ name }) => name))];
}

/** A start compiles only the application's own. */
export const checkFurtherTemplates = ({ machine, views, hasAllFolders }: Omit<Examination, 'findings'>): Finding[] =>
  hasAllFolders ? furtherTemplates(machine, views).flatMap((name) => views.mistakesIn(name)) : [];

export const checkViewFilters = (views: Views): Finding[] =>
  views.namesOf('isOwn').flatMap((template) => {
    const { file, filters } = views.factsOf(template);
    return filters
      .filter(({ name }) => !views.filters.includes(name))
      .map(({ name, line }) => ({
        id: 'unknown-filter',
        file: `${file}:${line}`,
        path: '',
        problem: `no filter "${name}"`,
        hint: `Add it to filters in config.ts. ${suggest(name, views.filters)}`,
      }));
  });
