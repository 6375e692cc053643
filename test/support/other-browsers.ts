// Firefox and WebKit behind the few verbs that their tests need. Playwright drives only builds of its own of these.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { findProgram } from './browser.ts';
import { until } from './processes.ts';

const freePort = async () => {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
};

const QUIET_FIREFOX = {
  'app.normandy.enabled': false,
  'app.update.enabled': false,
  'browser.region.update.enabled': false,
  'browser.safebrowsing.downloads.enabled': false,
  'browser.safebrowsing.malware.enabled': false,
  'browser.safebrowsing.phishing.enabled': false,
  'datareporting.healthreport.uploadEnabled': false,
  'datareporting.policy.dataSubmissionEnabled': false,
  'extensions.update.enabled': false,
  'media.gmp-manager.updateEnabled': false,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'network.dns.disabled': true,
  'network.trr.mode': 5,
  'toolkit.telemetry.enabled': false,
  'toolkit.telemetry.unified': false,
};

async function launchFirefox(executablePath) {
  const { launch } = await import('puppeteer-core');
  const browser = await launch({
    browser: 'firefox',
    executablePath,
    extraPrefsFirefox: QUIET_FIREFOX,
    timeout: 90_000,
  });
  const page = await browser.newPage();
  await page.setViewport({ width: 1280, height: 900 });
  return {
    goto: (url) => page.goto(url),
    run: (expression) => page.evaluate(expression),
    click: (selector) => page.click(selector),
    keys: async (text) => {
      for (const key of text) await (key === '\n' ? page.keyboard.press('Enter') : page.keyboard.type(key));
    },
    async opensPicker(act) {
      await act();
      await page.waitForSelector('input:open');
    },
    close: () => browser.close(),
  };
}

async function launchWebKit(driver) {
  const port = await freePort();
  const home = mkdtempSync(join(tmpdir(), 'handrail-webkit-'));
  // A group of its own, so that the display, the driver and the browser end together.
  const child = spawn(
    'xvfb-run',
    ['-a', '-s', `-screen 0 1280x1000x24 -fbdir ${home}`, driver, '--host=127.0.0.1', `--port=${port}`],
    {
      detached: true,
      stdio: 'ignore',
      env: {
        PATH: process.env.PATH,
        HOME: home,
        TMPDIR: home,
        LANG: 'C.UTF-8',
        NO_AT_BRIDGE: '1',
        WEBKIT_DISABLE_COMPOSITING_MODE: '1',
      },
    },
  );
  const exited = once(child, 'exit');
  const stop = async () => {
    if (child.exitCode === null) process.kill(-child.pid);
    await exited;
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  };
  const ask = async (path, body, method = body ? 'POST' : 'GET') => {
    const answer = await fetch(`http://127.0.0.1:${port}${path}`, { method, body: body && JSON.stringify(body) });
    const { value } = await answer.json();
    if (!answer.ok) throw new Error(`${path}: ${value.error} ${value.message}`);
    return value;
  };
  try {
    await until(() => ask('/status').catch(() => false), 'WebKitWebDriver answers');
    const session = `/session/${(await ask('/session', { capabilities: {} })).sessionId}`;
    await ask(`${session}/window/rect`, { width: 1280, height: 1000 });
    const find = async (value) => Object.values(await ask(`${session}/element`, { using: 'css selector', value }))[0];
    const press = (key) => ['keyDown', 'keyUp'].map((type) => ({ type, value: key === '\n' ? '\uE007' : key }));
    return {
      goto: (url) => ask(`${session}/url`, { url }),
      run: (expression) => ask(`${session}/execute/sync`, { script: `return ${expression}`, args: [] }),
      click: async (selector) => ask(`${session}/element/${await find(selector)}/click`, {}),
      keys: (text) =>
        ask(`${session}/actions`, { actions: [{ type: 'key', id: 'keys', actions: [...text].flatMap(press) }] }),
      // WebKit has no `:open` for its picker, so the screen tells: a calendar changes about 13,000 pixels, a pressed button 1,600.
      async opensPicker(act) {
        const screen = () => readFileSync(join(home, 'Xvfb_screen0'));
        let before;
        const changed = () => screen().filter((byte, at) => at % 4 === 0 && byte !== before[at]).length;
        await until(async () => {
          before = screen();
          await sleep(300);
          return changed() < 200;
        }, 'the screen is still');
        await act();
        await until(() => changed() > 8000, 'the picker opens');
      },
      close: () => ask(session, undefined, 'DELETE').finally(stop),
    };
  } catch (error) {
    await stop();
    throw error;
  }
}

const firefox = findProgram(['firefox-esr', 'firefox'], process.env.FIREFOX);
const webKit = findProgram(['xvfb-run']) && findProgram(['WebKitWebDriver']);

export const OTHER_BROWSERS = [
  { name: 'Firefox', launch: firefox && (() => launchFirefox(firefox)), lack: 'no Firefox on PATH or in FIREFOX' },
  { name: 'WebKit', launch: webKit && (() => launchWebKit(webKit)), lack: 'no WebKitWebDriver and xvfb-run on PATH' },
];
