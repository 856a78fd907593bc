import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { ChartData } from './chart-data.js';
import { STYLE } from './style.js';

function readModuleFile(specifier: string): string {
  return readFileSync(createRequire(import.meta.url).resolve(specifier), 'utf8');
}

function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** With no `<` in it, no name can close the element or open a comment. */
function embedJson(value: unknown): string {
  return JSON.stringify(value).replaceAll('<', '\\u003c');
}

/** One HTML file that needs no network, and whose policy forbids any. */
export function renderPage(data: ChartData, title: string): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeHtml(title)}</title>
<style>${readModuleFile('uplot/dist/uPlot.min.css')}${STYLE}</style>
</head>
<body>
<main>
<header>
<div><h1>${escapeHtml(title)}</h1><p id="summary"></p></div>
<label id="picker">Series <select id="series"></select></label>
<div><button id="recent" type="button">Recent</button> <button id="all" type="button">All</button></div>
</header>
<div id="plot" role="img" aria-label="History, forecast and prediction interval. Drag to zoom."></div>
<footer>
<span><i class="actual"></i>Actual <output id="actual"></output></span>
<span><i class="forecast"></i>Forecast <output id="forecast"></output></span>
<span><i class="band"></i>Prediction interval <output id="interval"></output></span>
<span id="time"></span>
</footer>
</main>
<script id="data" type="application/json">${embedJson(data)}</script>
<script>/*! uPlot\n${readModuleFile('uplot/LICENSE')}*/\n${readModuleFile('uplot/dist/uPlot.iife.min.js')}</script>
<script type="module">${readModuleFile('./browser/view.js')}</script>
</body>
</html>
`;
}
