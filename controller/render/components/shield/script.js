// A quick server shows the next page between the two clicks of a double click. The second would press whatever has
// come under the pointer, so for that long the spot is covered.
const DOUBLE_CLICK_MS = 500;

addEventListener('click', ({ target, detail, clientX, clientY }) => {
  // A click by keyboard has no count, and no place.
  if (!detail || !target.closest('a[href], [type=submit], [commandfor]')) return;
  const shield = Object.assign(document.createElement('div'), { className: 'shield', onmousedown: () => false });
  Object.assign(shield.style, { left: `${clientX}px`, top: `${clientY}px` });
  // A dialog that is opening will be above all else. Otherwise it must outlast the body.
  const opening = document.getElementById(target.closest('[command=show-modal]')?.getAttribute('commandfor'));
  (opening ?? document.documentElement).append(shield);
  setTimeout(() => shield.remove(), DOUBLE_CLICK_MS);
});
