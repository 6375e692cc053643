// Starts govuk-frontend's components on whatever comes into the page: a new page, a zone, or a form that is put back.
import * as govuk from 'govuk-frontend';

const COMPONENTS = new Map(
  Object.values(govuk)
    .filter(({ moduleName }) => moduleName)
    .map((Component) => [Component.moduleName, Component]),
);

const seen = new WeakSet();

function startComponents() {
  // An update replaces the body's attributes with those that the server sent.
  document.body.classList.add('js-enabled', 'govuk-frontend-supported');
  for (const element of document.querySelectorAll('[data-module]')) {
    const { module } = element.dataset;
    // The attribute marks those that an application's own script has started.
    if (seen.has(element) || !COMPONENTS.has(module) || element.hasAttribute(`data-${module}-init`)) continue;
    seen.add(element);
    try {
      new (COMPONENTS.get(module))(element);
      // With no space there, axe joins two of the button's words, and finds that its name does not match them.
      if (module === 'govuk-file-upload') element.querySelector('.govuk-file-upload-button__status').after(' ');
    } catch (error) {
      reportError(error);
    }
  }
}

startComponents();
new MutationObserver(startComponents).observe(document.documentElement, { childList: true, subtree: true });
addEventListener('turbo:render', startComponents);
