// Adds charts, filters and copy buttons to a page that can be read without them.
import { draw } from './charts.js';

const all = <T extends HTMLElement>(selector: string): T[] => [...document.querySelectorAll<T>(selector)];

function filterTests(form: HTMLFormElement): void {
  const tests = all('.test');
  form.hidden = false;
  form.addEventListener('submit', (event) => event.preventDefault());
  form.addEventListener('change', () => {
    const chosen = new FormData(form);
    const [status, tag] = [chosen.get('status'), chosen.get('tag') as string | null];
    for (const test of tests) {
      const tags = JSON.parse(test.dataset.tags!) as unknown[];
      test.hidden = !!(
        (status && test.dataset.status !== status) ||
        (tag && !tags.includes(JSON.parse(tag)))
      );
    }
    const shown = tests.filter((test) => !test.hidden).length;
    form.querySelector('output')!.value = status || tag ? `${shown} of ${tests.length} shown` : '';
  });
}

function addCopyButton(command: HTMLElement): void {
  const text = command.querySelector('code')!.textContent;
  const button = Object.assign(document.createElement('button'), { textContent: 'Copy', ariaLive: 'polite' });
  const say = (word: string): void => {
    button.textContent = word;
    setTimeout(() => (button.textContent = 'Copy'), 2000);
  };
  button.addEventListener('click', () => {
    navigator.clipboard.writeText(text).then(
      () => say('Copied'),
      () => say('Not copied'),
    );
  });
  command.append(button);
}

document.documentElement.classList.add('scripted');
all<HTMLFormElement>('form.filters').forEach(filterTests);
if (window.isSecureContext) all('.command').forEach(addCopyButton);
for (const table of all('.scroll:has(.nights)')) table.scrollLeft = table.scrollWidth;

// Drawing changes a figure's height, which an observer must not do inside its own callback.
const observer = new ResizeObserver((entries) =>
  requestAnimationFrame(() => entries.forEach(({ target }) => draw(target as HTMLElement))),
);
for (const figure of all('[data-chart]')) {
  if (!figure.closest('details')) draw(figure);
  observer.observe(figure);
}

// A printed page cannot be expanded, so the details of failures are opened before printing.
window.addEventListener('beforeprint', () => {
  const closed = all<HTMLDetailsElement>('.test[data-status="failed"]:not([open])');
  for (const test of closed) test.open = true;
  all('[data-chart]').forEach(draw);
  window.addEventListener('afterprint', () => closed.forEach((test) => (test.open = false)), { once: true });
});
