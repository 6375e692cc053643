import pino, { type Logger } from 'pino';

/** JSON lines on standard output, each written at once so that not even `kill -9` loses one. */
export const createLog = (level: string): Logger => pino({ level }, pino.destination({ dest: 1, sync: true }));
