// A page with errors answers a POST. Giving its history entry the state's own address means that Back, Forward and
// refresh show the last accepted answers instead of asking to send the form again.
const { address } = document.body.dataset;
if (address) history.replaceState(null, '', address);

// Some browsers restore a page from memory despite `no-store`, with answers that may have changed since.
addEventListener('pageshow', ({ persisted }) => {
  if (persisted) location.reload();
});
