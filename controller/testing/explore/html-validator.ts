import type { ConfigData, HtmlValidate } from 'html-validate';

/** html-validate works out its config again for every page, which is a third of its time. This one does so once. */
export async function htmlValidator(config: ConfigData): Promise<HtmlValidate> {
  const { HtmlValidate, StaticConfigLoader } = await import('html-validate');
  const loader = new StaticConfigLoader(config);
  const resolved = await loader.getConfigFor('page');
  loader.getConfigFor = () => resolved;
  return new HtmlValidate(loader);
}
