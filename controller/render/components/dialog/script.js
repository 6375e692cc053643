if (!('commandForElement' in HTMLButtonElement.prototype)) {
  addEventListener('click', ({ target }) => {
    const button = target.closest('[commandfor]');
    const method = button?.getAttribute('command') === 'close' ? 'close' : 'showModal';
    document.getElementById(button?.getAttribute('commandfor'))?.[method]();
  });
}
