import { findArticles, linker } from './articles.js';
import { reader, show, text, whole } from './site.js';

const readSearch = reader({}, { q: text(100), page: { ...whole(1, 100_000), default: 1 } });

export async function catalogue(ctx) {
  const { values, errors } = readSearch(ctx);
  if (errors) ctx.throw(400);
  const found = await findArticles(values, 'a.name', 24);
  show(ctx, 'store/catalogue', {
    title: 'Good things for the kitchen and the home',
    found,
    values,
    linkTo: linker(ctx),
  });
}
