addEventListener('input', ({ target }) => {
  if (target.matches('.slider input')) target.parentElement.querySelector('strong').textContent = target.value;
});
