import { hash } from 'node:crypto';

/** An application's name in a database that it may share. One with no name of its own is known by its prefix. */
export const ownerName = (config: { name?: string }, prefix = ''): string => config.name ?? `handrail${prefix}`;

/** One application, as the owner of its sessions, runs and other rows. */
export class Owner {
  readonly name: string;
  /** Stands for the name where that would be too long, as in a session's id. */
  readonly tag: string;
  /** It used the database before rows named their application, so those that name none may be its own. */
  readonly inherits: boolean;

  constructor(name: string, inherits: boolean) {
    this.name = name;
    this.tag = hash('sha256', name, 'base64url').slice(0, 8);
    this.inherits = inherits;
  }

  owns(row: { application?: string | null }): boolean {
    return row.application ? row.application === this.name : this.inherits;
  }

  /** For signed texts. The older ones have no tag. */
  hasTag(tag: string | undefined): boolean {
    return tag ? tag === this.tag : this.inherits;
  }
}
