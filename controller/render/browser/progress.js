// While a POST is out, asks how far its action has got. An action that says nothing shows nothing.
const EVERY_MS = 600;

addEventListener('turbo:submit-start', async ({ target: form }) => {
  const token = form.method === 'post' && form.elements._page?.value;
  if (!token) return;
  const address = `${new URL(form.getAttribute('action'), location).pathname}?_progress=${token}`;
  const label = Object.assign(document.createElement('label'), { className: 'progress' });
  const bar = document.createElement('progress');
  let isOut = true;
  const end = () => {
    isOut = false;
    label.remove();
  };
  form.addEventListener('turbo:submit-end', end, { once: true });
  while (isOut && form.isConnected) {
    await new Promise((resolve) => setTimeout(resolve, EVERY_MS));
    const report =
      isOut &&
      (await fetch(address)
        .then((answer) => answer.json())
        .catch(() => {}));
    if (!isOut || !report?.total) continue;
    Object.assign(bar, { max: report.total, value: report.done });
    label.replaceChildren(report.label, bar);
    if (!label.isConnected) form.after(label);
  }
});
