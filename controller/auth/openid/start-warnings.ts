import type { BaseUrl } from '../../common/base-url.ts';
import type { Config } from '../../machine/config.ts';
import { openIdOptionsOf } from './options.ts';

/** `BASE_URL` is no part of the config, so its checks cannot tell of this. */
export const openIdWarnings = ({ flows }: Config, { problem }: BaseUrl): string[] =>
  problem && Object.values(flows).some(openIdOptionsOf)
    ? [`Warning: ${problem} Until then, nobody can sign in through the OpenID provider.`]
    : [];
