import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { noteOwnAddress, openBaseUrl } from '../../../controller/application/own-address.ts';
import { readSettings } from '../../../controller/application/settings.ts';
import { BaseUrl } from '../../../controller/common/base-url.ts';
import { sandbox } from '../../support/processes.ts';

const { folder } = sandbox(test);

test('BASE_URL may end in the mount prefix or leave it out, and the prefix comes once', () => {
  for (const setting of ['https://town.example', 'https://town.example/', 'https://town.example/my/orders/'])
    assert.is(new BaseUrl(setting, '/my/orders').absolute('/my/orders/shop'), 'https://town.example/my/orders/shop');
});

test('a missing or wrong BASE_URL is named when an address is needed, and not repeated', () => {
  assert.throws(() => new BaseUrl().absolute('/shop'), /BASE_URL is not set/);
  for (const setting of [
    '/',
    'town.example',
    'ftp://town.example',
    'https://me:pw@town.example',
    'https://town.example/my/o',
  ]) {
    const baseUrl = new BaseUrl(setting, '/my/orders');
    baseUrl.defaultTo(() => 'http://127.0.0.1:3000');
    assert.throws(
      () => baseUrl.absolute('/shop'),
      /must look like https:\/\/www.example.org\/my\/orders, with/,
      setting,
    );
  }
});

test('a worker links to where the server listens, even if it started first, but not in production', () => {
  const env = { DATA_DIR: folder(), PORT: '4000' };
  const settings = readSettings(env, '.');
  const ofWorker = openBaseUrl(settings, '');
  assert.is(ofWorker.origin, 'http://127.0.0.1:4000');
  noteOwnAddress(openBaseUrl(settings, ''), settings, 'http://127.0.0.1:5000');
  assert.is(ofWorker.origin, 'http://127.0.0.1:5000');
  assert.is(openBaseUrl(readSettings({ ...env, NODE_ENV: 'production' }, '.'), '').origin, undefined);
});

test.run();
