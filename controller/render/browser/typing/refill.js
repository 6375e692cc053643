import { controlsOf, textsOf, writeTexts } from '../controls.js';

/** Puts a draft in its form. Gives the form that then holds it, or nothing if that could not be done safely. */
export async function refill(form, holder, draft) {
  const isPost = form.getAttribute('method') === 'post';
  const isSameLocale = draft.locale === holder.locale;
  // If the page now remembers something else, such as a newer version of a row, only the old token finds the conflict.
  const isSamePage = !isPost || draft.params === holder.params;
  const copy = form.cloneNode(true);
  writeTexts(copy, draft.texts);
  const fits = isSameLocale && holds(copy, draft.texts) && !form.querySelector('[data-follows]');
  // A rich text editor that has started no longer reads its text area.
  const needsServer = !fits || !isSamePage || draft.files.length > 0 || form.querySelector('.editor');
  const fresh = needsServer && (await askForForm(form, isSamePage ? holder : draft, draft, isPost));
  if (fresh && isPost) {
    form.replaceWith(fresh);
    return fresh;
  }
  if (!fresh && !(isSameLocale && isSamePage)) return undefined;
  writeTexts(form, fresh ? textsOf(fresh) : draft.texts);
  return form;
}

/** Rows, kept files and choices may be missing from the form as it is now. */
function holds(form, texts) {
  const held = textsOf(form);
  return (
    Object.entries(texts).every(([name, each]) => `${held[name]}` === `${each}`) &&
    controlsOf(form).every(({ name }) => name in texts || !name.includes('.'))
  );
}

/** The server lays the form out around the texts, and rewrites numbers and dates for the page's language. */
async function askForForm(form, { token }, { texts, files, locale }, isPost) {
  const body = isPost && files.length > 0 ? new FormData() : new URLSearchParams();
  const own = { _edit: ['restore'], _page: token ? [token] : [], _locale: locale ? [locale] : [] };
  for (const [name, each] of Object.entries({ ...texts, ...own })) for (const text of each) body.append(name, text);
  for (const [name, file] of files) body.append(name, file);
  const address = form.getAttribute('action');
  const answer = isPost ? fetch(address, { method: 'POST', body }) : fetch(`${address}?${body}`);
  const html = await answer.then((response) => response.text()).catch(() => '');
  const { body: page } = new DOMParser().parseFromString(html, 'text/html');
  const id = CSS.escape(form.getAttribute('id'));
  return page.querySelector(`form#${id}${isPost ? '[data-unsaved]' : ''}`) ?? undefined;
}
