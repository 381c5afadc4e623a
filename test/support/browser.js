import { chromium } from 'playwright-core';
import { onPath } from './tools.js';

const QUIET = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

/** Gives `use` a page in real Chromium, with lists of what it requested and of what went wrong. */
export async function withPage(use) {
  const browser = await chromium.launch({ executablePath: onPath('chromium'), args: QUIET });
  try {
    const page = await browser.newPage({ viewport: { width: 1100, height: 900 } });
    const seen = { requests: [], errors: [] };
    page.on('request', (request) => seen.requests.push(request.url()));
    page.on('pageerror', (error) => seen.errors.push(error.message));
    page.on('console', (message) => message.type() === 'error' && seen.errors.push(message.text()));
    return await use(page, seen);
  } finally {
    await browser.close();
  }
}
