import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { test } from 'node:test';
import { manualPages } from '../support/markdown.js';

const ROOT = new URL('../../', import.meta.url);

function proseOf(url) {
  return readFileSync(url, 'utf8').replace(/^ *```[\s\S]*?^ *```/gm, '');
}

/** As GitHub makes them. */
function anchorsOf(url) {
  return [...proseOf(url).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );
}

function linksOf(page) {
  const url = new URL(page, ROOT);
  return [...proseOf(url).matchAll(/\]\(([^)\s]+)\)/g)]
    .map(([, target]) => ({ page, target, url: new URL(target, url) }))
    .filter((link) => link.url.protocol === 'file:');
}

test("the manual's links and anchors resolve", () => {
  const links = manualPages().flatMap(linksOf);
  assert.ok(links.some(({ url }) => url.hash !== ''));
  const broken = links.filter(
    ({ url }) => !existsSync(url) || (url.hash && !anchorsOf(url).includes(url.hash.slice(1))),
  );
  assert.deepEqual(
    broken.map(({ page, target }) => `${page}: ${target}`),
    [],
  );
});

test('the README links to every page', () => {
  const linked = linksOf('README.md').map(({ target }) => target.split('#')[0]);
  assert.deepEqual(
    manualPages().filter((page) => page !== 'README.md' && !linked.includes(page)),
    [],
  );
});
