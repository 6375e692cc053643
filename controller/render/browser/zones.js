// Updates a page zone by zone. A page's token vouches for all that it shows, so besides the named zone, whatever
// else the server now renders differently is replaced too; the rest stays as it is, typed text included.
import { announcer } from './announce.js';

const TOKEN = /(_page=|_show=|name="_page" value=")[\w.-]+/g;

/** What the server last sent for each zone, leaving out tokens and the zones within it. */
const sent = new WeakMap();

const zoneAround = (element) => element.parentElement.closest('[data-zone], body');
const zonesIn = (parent) => [...parent.querySelectorAll('[data-zone]')].filter((zone) => zoneAround(zone) === parent);

function record(zone) {
  const copy = zone.cloneNode(true);
  for (const inner of copy.querySelectorAll('[data-zone]')) inner.replaceChildren();
  copy.querySelector(`#${announcer.id}`)?.remove();
  // Browsers blank the nonces of the page that they show.
  for (const element of copy.querySelectorAll('[nonce]')) element.removeAttribute('nonce');
  sent.set(zone, (zone.matches('body') ? copy.innerHTML.trim() : copy.outerHTML).replace(TOKEN, '$1'));
  zonesIn(zone).forEach(record);
}
record(document.body);

function replace(old, fresh) {
  if (old !== document.body) return old.replaceWith(fresh);
  for (const node of [...old.childNodes]) if (node !== announcer) node.remove();
  sent.set(old, sent.get(fresh));
  return old.prepend(...fresh.childNodes);
}

function update(old, fresh, name) {
  if (old.dataset.zone === name || sent.get(old) !== sent.get(fresh)) return replace(old, fresh);
  const freshZones = zonesIn(fresh);
  return zonesIn(old).forEach((zone, index) => void update(zone, freshZones[index], name));
}

/** With an old token, sending a form again would count as a copy of the last time. */
function renewTokens(token) {
  for (const input of document.querySelectorAll('[name=_page]')) input.value = token;
  for (const name of ['href', 'data-suggestions']) {
    for (const element of document.querySelectorAll(`[${name}*="_page="], [${name}*="_show="]`)) {
      element.setAttribute(name, element.getAttribute(name).replace(TOKEN, `$1${token}`));
    }
  }
}

/** Shows a new body: all of it, or with a zone's name only as much as it must. */
export function render(fresh, name) {
  const { body } = document;
  const link = fresh.querySelector('a[data-action][href*="_page="]');
  const token = fresh.querySelector('[name=_page]')?.value ?? (link && new URL(link.href).searchParams.get('_page'));
  record(fresh);
  for (const attribute of body.getAttributeNames()) body.removeAttribute(attribute);
  for (const attribute of fresh.attributes) body.setAttribute(attribute.name, attribute.value);
  if (!name) return replace(body, fresh);
  update(body, fresh, name);
  return token && renewTokens(token);
}
