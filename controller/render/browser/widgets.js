// A heavy widget is an element with its script's address. The script is fetched when a page first has one.
function loadWidgets() {
  for (const { dataset } of document.querySelectorAll('[data-widget]')) {
    // Until then, or if it never arrives, the plain control does the job.
    import(dataset.widget).catch(() => {});
  }
}

loadWidgets();
addEventListener('turbo:render', loadWidgets);
