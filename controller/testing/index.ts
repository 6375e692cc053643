export { appStarter, startApp, type TestApp, type TestOptions } from './app.ts';
export type { Document, Fragment } from './document.ts';
export type { Exploration, ExploreOptions } from './explore/exploration.ts';
export { explore } from './explore/explore.ts';
export { renderState } from './render-state.ts';
export type { PreparedRequest } from './requests.ts';
export type { Page, Tab, Visitor } from './visitor.ts';
