import { pathToFileURL } from 'node:url';
import { addDevices } from 'ring-builder';
import { expect } from 'vitest';
import { withPage } from '../support/browser.js';
import { test } from '../support/harness.js';
import { built, grid } from '../support/rings.js';

const HOSTILE = '</script><img src=x onerror="document.title=1"><!--';

test('the plan page leads with its verdict, filters 10,000 devices, and keeps text as text', async ({
  folder,
  needs,
}) => {
  needs('Chromium');
  const newcomer = { zone: '<b>"z', host: '10.1.1.1', device: '<i>', weight: 5000, meta: HOSTILE };
  await folder.save(addDevices(built(grid(20, 25, 20), { partPower: 16 }), [newcomer]));
  const { moves } = folder.json('plan x.builder --max-moves 400 --data-size 1PB --html plan.html');
  const url = pathToFileURL(folder.path('plan.html')).href;
  await withPage(async (page, seen) => {
    await page.goto(url);
    expect(await page.textContent('h1')).toBe(`${moves} moves in 3 rounds`);
    const [cost, ...causes] = await page.locator('header .warning').allTextContents();
    expect(cost).toContain('the worst host failure leaves a partition 1 replica instead of 2');
    expect(causes.join()).toContain('more than one zone');
    expect(await page.locator('h2').allTextContents()).toEqual([
      'Flow between zones',
      'Device fill',
      'Rounds',
      'Devices',
    ]);
    expect(await page.locator('svg').first().textContent()).toContain('1/<b>"z');
    expect(await page.locator('*').count()).toBeLessThan(5000);
    await page.fill('#filter', 'r1z20 10.1.20.25:');
    expect(await page.textContent('#match-count')).toBe('20 of 10,001 devices');
    await page.fill('#filter', 'onerror');
    expect(await page.locator('#devices td').allTextContents()).toEqual([
      'd10000',
      '1/<b>"z',
      '10.1.1.1:6200/<i>',
      '0 → 5000',
      '0',
      String(moves),
      '0',
      String(moves),
      HOSTILE,
    ]);
    expect([await page.title(), await page.locator('img, b, i').count(), seen]).toEqual([
      'Plan for x.builder',
      0,
      { requests: [url], errors: [] },
    ]);
  });
});

test('the diff and compare pages draw without errors or requests', async ({ folder, needs }) => {
  needs('Chromium');
  await folder.save(built());
  folder.run('diff x.ring x.ring --html diff.html');
  folder.run('compare x.builder --keys 2000 --html compare.html');
  const urls = ['diff.html', 'compare.html'].map((name) => pathToFileURL(folder.path(name)).href);
  await withPage(async (page, seen) => {
    await page.goto(urls[0]);
    expect(await page.textContent('h1')).toMatch(/^0 moves/);
    await page.goto(urls[1]);
    expect(await page.locator('svg').count()).toBe(7);
    expect(await page.locator('tr', { hasText: 'jump' }).textContent()).toContain('cannot');
    expect(seen).toEqual({ requests: urls, errors: [] });
  });
});

test('the plan page sets commands as code, and can be read on a phone', async ({ folder, needs }) => {
  needs('Chromium');
  await folder.save(addDevices(built(grid(3, 19, 20), { partPower: 14 }), grid(1, 21, 20).slice(380)));
  folder.run('plan x.builder --max-moves 500 --data-size 1PB --bandwidth 1Gbit/s --html plan.html');
  await withPage(async (page) => {
    await page.setViewportSize({ width: 390, height: 800 });
    await page.goto(pathToFileURL(folder.path('plan.html')).href);
    expect(await page.textContent('header code')).toBe('set-overload');
    expect(await page.innerText('body')).not.toContain('`');
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
    const labels = await page
      .locator('svg text:visible')
      .evaluateAll((texts) => texts.map((text) => text.getBoundingClientRect().toJSON()));
    expect(labels.length).toBeGreaterThan(10);
    expect(labels.filter(({ height, left, right }) => height < 12 || left < 0 || right > 390)).toEqual([]);
  });
});
