import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { ChartData } from './chart-data.js';
import { STYLE } from './style.js';

function readModuleFile(specifier: string): string {
  return readFileSync(createRequire(import.meta.url).resolve(specifier), 'utf8');
}

/** In an order that puts each after those that it imports. */
const SCRIPTS = ['page-data', 'plot', 'anomalies', 'backtest', 'parts', 'view'];

/** A page in one file has nowhere to import from, so the modules become one. */
function script(): string {
  const modules = SCRIPTS.map((name) => readModuleFile(`./browser/${name}.js`));
  return modules.join('\n').replace(/^import .*;$|^export |^\/\/# sourceMappingURL.*$/gm, '');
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
<div id="picker"><input id="filter" type="search" aria-label="Find a series" hidden> <label>Series <select id="series"></select></label></div>
<div><button id="recent" type="button">Recent</button> <button id="all" type="button">All</button></div>
</header>
<div id="plot" class="plot" role="img" aria-label="History, forecast and prediction interval. Drag to zoom."></div>
<footer>
<span><i class="actual"></i>Actual <output id="actual"></output></span>
<span><i class="forecast"></i>Forecast <output id="forecast"></output></span>
<span><i class="band"></i>Prediction interval <output id="interval"></output></span>
<span id="time"></span>
</footer>
<p id="notes"></p>
<section id="backtest" hidden>
<h2>Backtest</h2><p id="verdict"></p>
<div id="tested">
<div id="backtest-plot" class="plot" role="img" aria-label="Forecasts of steps that the model had not seen, beside the actual values and the baseline."></div>
<footer>
<span><i class="actual"></i>Actual <output id="backtest-actual"></output></span>
<span><i class="forecast"></i>Forecast made beforehand <output id="backtest-forecast"></output></span>
<span><i class="baseline"></i>Baseline, which repeats the last season <output id="backtest-baseline"></output></span>
<span id="backtest-time"></span>
</footer>
</div>
</section>
<section id="parts" hidden>
<h2>Parts of the forecast</h2><p>At each step they add up to the forecast. Each has its own scale.</p>
<div id="part-plots"></div>
</section>
<section id="anomalies" hidden>
<h2>Anomalies</h2><p id="anomaly-count"></p>
<table id="anomaly-table"><thead><tr><th>Kind</th><th>From</th><th>To</th><th>Size</th></tr></thead><tbody id="anomaly-rows"></tbody></table>
</section>
</main>
<script id="data" type="application/json">${embedJson(data)}</script>
<script>/*! uPlot\n${readModuleFile('uplot/LICENSE')}*/\n${readModuleFile('uplot/dist/uPlot.iife.min.js')}</script>
<script type="module">${script()}</script>
</body>
</html>
`;
}
