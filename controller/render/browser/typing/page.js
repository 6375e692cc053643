// The server's words and limits, and the means of showing them.

/** `announce`, `showBanner` and `hideBanner`, from the main bundle. */
export const page = {};

const HOME = new URL('..', import.meta.url).pathname;
let known;

/** With a page's token, it also tells how long that page's session has left. It gives nothing if there is no answer. */
export async function askServer(token = '', method = 'GET') {
  const { lang } = document.documentElement;
  if (!token && known?.lang === lang) return known;
  const answer = await fetch(`${HOME}?_session=${token}${lang && `&lang=${lang}`}`, { method, redirect: 'manual' })
    .then((response) => response.json())
    .catch(() => {});
  if (!answer?.words) return undefined;
  known = { ...answer, lang };
  return known;
}

/** For use once the server has answered. */
export const say = (name, values = {}) => known.words[name].replace(/\{(\w+)\}/g, (_, key) => values[key]);

export const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

export const button = (name, onclick, className = 'secondary') =>
  element('button', { type: 'button', textContent: say(name), className, onclick });
