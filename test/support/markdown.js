import { readdirSync, readFileSync } from 'node:fs';

const ROOT = new URL('../../', import.meta.url);

/** The README and the pages under docs/, as paths from the project's root. */
export function manualPages() {
  return ['', 'docs/']
    .flatMap((folder) => readdirSync(new URL(folder, ROOT)).map((name) => folder + name))
    .filter((path) => path === 'README.md' || /^docs\/.*\.md$/.test(path));
}

/** The fenced blocks of a page, in order, each with its language, its first line's number and the heading above it. */
export function codeBlocks(page) {
  const blocks = [];
  let heading = '';
  let open = null;
  for (const [index, line] of readFileSync(new URL(page, ROOT), 'utf8').split('\n').entries()) {
    const fence = /^( *)```(\S*)\s*$/.exec(line);
    if (open && fence) {
      blocks.push(open);
      open = null;
    } else if (open) open.code += `${line.slice(open.indent)}\n`;
    else if (fence) open = { heading, language: fence[2], line: index + 2, indent: fence[1].length, code: '' };
    else heading = /^#+ (.*)/.exec(line)?.[1] ?? heading;
  }
  if (open) throw new Error(`${page}:${open.line - 1} opens a block that is never closed`);
  return blocks;
}
